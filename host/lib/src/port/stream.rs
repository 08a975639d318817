//! Any reader and writer as a transport. Threads give them the time-outs that they lack.

use super::Transport;
use std::{
    io::{self, ErrorKind, Read, Write},
    sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender, TrySendError},
    thread,
    time::Duration,
};

/// Chunks that may wait in each direction.
const QUEUE: usize = 16;

pub struct Stream {
    outgoing: SyncSender<Vec<u8>>,
    incoming: Receiver<io::Result<Vec<u8>>>,
}

impl Stream {
    pub fn new(
        mut reader: impl Read + Send + 'static,
        mut writer: impl Write + Send + 'static,
    ) -> Self {
        let (outgoing, to_write) = mpsc::sync_channel::<Vec<u8>>(QUEUE);
        let (arrived, incoming) = mpsc::sync_channel(QUEUE);
        thread::spawn(move || {
            to_write
                .iter()
                .try_for_each(|bytes| writer.write_all(&bytes).and_then(|()| writer.flush()))
        });
        thread::spawn(move || {
            let mut buffer = [0; 1024];
            loop {
                let chunk = match reader.read(&mut buffer) {
                    Ok(0) => Err(ErrorKind::UnexpectedEof.into()),
                    Ok(length) => Ok(buffer[..length].to_vec()),
                    Err(error) if is_passing(&error) => {
                        thread::sleep(Duration::from_millis(1));
                        Ok(Vec::new())
                    }
                    Err(error) => Err(error),
                };
                let is_last = chunk.is_err();
                if arrived.send(chunk).is_err() || is_last {
                    return;
                }
            }
        });
        Self { outgoing, incoming }
    }
}

/// Whether an error only means that nothing has arrived yet.
pub fn is_passing(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::Interrupted | ErrorKind::TimedOut | ErrorKind::WouldBlock)
}

impl Transport for Stream {
    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        match self.outgoing.try_send(bytes.to_vec()) {
            // A frame that a stalled writer cannot take counts as lost, and is sent again.
            Ok(()) | Err(TrySendError::Full(_)) => Ok(()),
            Err(TrySendError::Disconnected(_)) => Err(ErrorKind::BrokenPipe.into()),
        }
    }

    fn receive(&mut self, limit: Duration) -> io::Result<Vec<u8>> {
        match self.incoming.recv_timeout(limit) {
            Ok(chunk) => chunk,
            Err(RecvTimeoutError::Timeout) => Ok(Vec::new()),
            Err(RecvTimeoutError::Disconnected) => Err(ErrorKind::UnexpectedEof.into()),
        }
    }
}
