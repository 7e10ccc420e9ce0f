//! What we do in place of nice-plug 0.4.2, which `Cargo.toml` pins. Those of baseview and of the
//! hosts' windows are in `crates/editor/src/workarounds`.
//!
//! | nice-plug | Here |
//! |---|---|
//! | Loads a state value by value, under the audio thread | The audio thread takes all of it at once |
//! | Cannot mark a project as changed | `mark_dirty` in CLAP, `setDirty` in VST3 |
//! | Aborts if `process` comes before the first activation | Each instance is activated once as it is made |
//! | Its VST3 view leaks two file descriptors, and refuses a scale that comes before the window | A view of our own |
//!
//! Each instance in `clap` and `vst3` wraps nice-plug's, and passes all other calls on.

/// The sample rate of that first activation.
pub const STAND_IN_RATE: f64 = 48_000.0;
