//! What every format's C interface needs.

use std::panic::{AssertUnwindSafe, catch_unwind};

/// Keeps a panic from unwinding into the host.
#[inline]
pub fn guarded<T>(on_panic: T, body: impl FnOnce() -> T) -> T {
    catch_unwind(AssertUnwindSafe(body)).unwrap_or(on_panic)
}

/// Whether a host's scale for the editor can be meant. Some have sent a percentage.
pub fn is_plausible_scale(scale: f64) -> bool {
    (0.5..=8.0).contains(&scale)
}

/// Whether a window can have this size. X11 ends a client that asks for none, or for too much.
pub fn is_plausible_size(size: [u32; 2]) -> bool {
    size.iter().all(|side| (1..=16_384).contains(side))
}
