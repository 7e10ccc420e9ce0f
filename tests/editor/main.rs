//! The plugins' editor. These have a process of their own, since they set its display and home.
#![cfg(target_os = "linux")]

mod each_format;
mod in_hosts;
mod keyboard;
mod machines;
mod presets;
mod rises;
mod values;

use rig::gui::GuiFixture;

/// Every test here begins with this. `options` go to Xvfb.
fn gui(options: &[&str]) -> GuiFixture {
    // SAFETY: no test does anything before it.
    unsafe { GuiFixture::acquire(options) }
}

rig::count_allocations!();
