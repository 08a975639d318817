/** What the sources of each dashboard in `docs/examples` might give. */
export const EXAMPLE_SAMPLES: Record<string, Record<string, string>> = {
  "home-assistant.toml": { "sensor.room": "21.46", "lock.front_door": "locked" },
  "mqtt.toml": { room: '{"temperature": 21.46, "humidity": 48}' },
  "now-playing.toml": {
    title: "Clair de lune, from the Suite bergamasque",
    artist: "Claude Debussy",
    length: "302000000",
    position: "127.4",
  },
};
