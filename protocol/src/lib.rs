//! Control-socket messages and a blocking client.
