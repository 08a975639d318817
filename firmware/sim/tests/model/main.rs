//! Proof of the model itself, with no lcdbridge firmware involved.

mod behaviour;
mod built_in;
mod driver;
mod optrex;
mod peers;
mod violations;
