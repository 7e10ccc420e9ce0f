//! `run`. Most blocks change nothing, and those are done in one function that calls no other,
//! which is what brings their cost down to that of a copy.

use super::guarded;
use super::instance::AudioSide;

/// Every connected port must point to a buffer of its type, and audio ports to that many samples.
pub(super) type Run = unsafe extern "C" fn(&mut AudioSide, usize);

/// The version for this CPU. It is chosen once, where `multiversion` would choose on every call.
pub(super) fn fastest<const CHANNELS: usize>() -> Run {
    macro_rules! version {
        ($($feature:tt)?) => {{
            $(#[target_feature(enable = $feature)])?
            unsafe extern "C" fn version<const CHANNELS: usize>(side: &mut AudioSide, frames: usize) {
                // SAFETY: as the caller promises.
                unsafe { run::<CHANNELS>(side, frames) }
            }
            version::<CHANNELS>
        }};
    }
    // VBMI2 marks the CPUs that AVX-512 does not slow down.
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx512vbmi2") {
        return version!("avx512f");
    } else if is_x86_feature_detected!("avx2") {
        return version!("avx2");
    }
    version!()
}

/// Inputs are read before any output is written, since a host may give them the same memory.
///
/// # Safety
///
/// As for [`Run`].
#[inline(always)]
unsafe fn run<const CHANNELS: usize>(side: &mut AudioSide, frames: usize) {
    // SAFETY: as the caller promises.
    unsafe {
        if !side.run_unchanged::<CHANNELS>(frames) {
            return in_full::<CHANNELS>(side, frames);
        }
        side.write_reports();
        if side.is_overheard() {
            overhear::<CHANNELS>(side, frames);
        }
    }
}

#[inline(never)]
unsafe extern "C" fn in_full<const CHANNELS: usize>(side: &mut AudioSide, frames: usize) {
    // SAFETY: as for `Run`.
    guarded((), || unsafe {
        side.run_engine::<CHANNELS>(frames);
        side.write_reports();
    });
}

#[inline(never)]
unsafe extern "C" fn overhear<const CHANNELS: usize>(side: &mut AudioSide, frames: usize) {
    // SAFETY: the short cut has just written these frames.
    guarded((), || unsafe { side.overhear::<CHANNELS>(frames) });
}
