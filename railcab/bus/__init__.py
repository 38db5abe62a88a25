"""The MQTT side: topics, wire form, connections and brokers."""
