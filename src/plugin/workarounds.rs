//! What we do in place of nice-plug 0.4.2, which `Cargo.toml` pins. Those of baseview and of the
//! hosts' windows are in `crates/editor/src/workarounds`.
//!
//! | nice-plug | Here |
//! |---|---|
//! | Sets values one by one under the audio thread, lets modulation hide a new base, and ignores a VST3 controller's value while it is marked as processing | The engine holds the values. nice-plug's parameters describe them, and carry them into and out of a state |
//! | Its `process` aborts on a channel too many or a call out of order, loses a channel in crossed buffers, and in VST3 allocates and wakes a thread | `audio`, and a `process` of our own in each format |
//! | Knows a layout only by its channel count, and reports no tail before a block | `speakers`, and our own answers about ports and the tail |
//! | Panics inside its `extern` functions, where nothing can catch that, on an index equal to the count, a null string, or a window call from another thread or from within another | Those are checked first |
//! | Gives a stepped value as 4.9999999, and marks no choice as a list | Its answers are corrected |
//! | Cannot mark a project as changed | `mark_dirty` in CLAP, `setDirty` in VST3 |
//! | Its VST3 view leaks two file descriptors, and refuses a scale that comes before the window | A view of our own |
//!
//! Each instance in `clap` and `vst3` wraps nice-plug's, and passes all other calls on.
