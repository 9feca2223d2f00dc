//! Bytes to and from commands and replies.
