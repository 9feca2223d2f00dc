//! Time multiplexing.
