//! The chips of one bus as pixels.
