//! What we do in place of nice-plug 0.4.2, which `Cargo.toml` pins. Those of baseview and of the
//! hosts' windows are in `editor/workarounds`.
//!
//! | nice-plug | Here |
//! |---|---|
//! | Applies the editor's edits only as the host processes, from a queue that overflows | Edits apply at once, and wait for the host in our `Outbox` |
//! | Loads a state value by value, under the audio thread | The audio thread takes all of it at once |
//! | Cannot mark a project as changed | `mark_dirty` in CLAP, `setDirty` in VST3 |
//! | Aborts if `process` comes before the first activation | Each instance is activated once as it is made |
//! | Its VST3 view leaks two file descriptors, and refuses a scale that comes before the window | A view of our own |
//!
//! Each instance wraps nice-plug's, and passes all other calls on.

mod clap_host;
mod clap_instance;
mod vst3_edits;
mod vst3_instance;
mod vst3_run_loop;
mod vst3_view;

pub(super) use clap_instance::create as create_clap;
pub(super) use vst3_instance::create as create_vst3;

/// The sample rate of that first activation.
const STAND_IN_RATE: f64 = 48_000.0;
