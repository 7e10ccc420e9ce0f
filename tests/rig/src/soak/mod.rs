//! Soak tests. Each panics at the first fault, or else returns a line for the report.

mod long_play;

use std::process::Command;

pub use long_play::long_play;

use crate::command::{Run, heap_in_use, own_status, wait_until};
use crate::lv2::{Lv2, uri};
use crate::reference::music_curve;
use crate::signal::assert_close;
use crate::{Format, Plugin, Process, RATE};

/// Loads, runs and unloads 500 instances of each format, all at once and twice over.
pub fn many_instances() -> String {
    let round = |format: Format| {
        let mut plugins: Vec<_> = (0..500).map(|_| format.stereo()).collect();
        for plugin in &mut plugins {
            plugin.load_document(&music_curve(&[[0, -2000]], [0, 15]));
            assert_close(&plugin.gains(), &[0.1; 2], 1e-7);
        }
    };
    let threads = own_status("Threads");
    let grown = Format::ALL.map(|format| {
        let [before, after] = [(); 2].map(|()| {
            round(format);
            wait_until("no thread is left over", || own_status("Threads") <= threads);
            heap_in_use()
        });
        // The allocator keeps a few freed blocks for each thread, and counts them as in use.
        assert!(
            after < before + 500 * 32,
            "{format:?} leaks {} bytes an instance",
            (after - before) / 500
        );
        after as i64 - before as i64
    });
    format!(
        "500 instances of LV2, CLAP and VST3: no stray thread, and the heap moved by {grown:?} bytes"
    )
}

/// Every call of the LV2 wrapper but the editor's, on buffers that end where the block does.
pub fn lv2_life_cycle() {
    for &channels in Format::Lv2.channel_counts() {
        for mut plugin in
            [Lv2::new(uri(channels), RATE), Lv2::without_features(uri(channels), RATE).unwrap()]
        {
            for (round, frames) in [0, 1, 31, 64, 64, 1000, 1024, 1024, 33].into_iter().enumerate()
            {
                plugin.set(&[("mono", f32::from(round == 2)), ("balance", 0.5), ("ramp_ms", 1.0)]);
                let mut buffers = crate::signal::noise(2 * channels, frames);
                let ports: Vec<_> = buffers.iter_mut().map(|buffer| buffer.as_mut_ptr()).collect();
                for outputs in [channels, 0, 1] {
                    // SAFETY: every buffer holds that many samples.
                    unsafe {
                        plugin.run_raw(&ports[..channels], &ports[outputs..][..channels], frames)
                    };
                }
            }
            plugin.activate();
            if let Some(state) = plugin.save_value() {
                plugin.load_document(&music_curve(&[[0, -2000]], [0, 15]));
                assert_close(&[plugin.settled_gains()[channels - 1]], &[0.1], 1e-7);
                assert!(plugin.load(&state) && !plugin.load(&state[..5]));
            }
        }
    }
}

/// Runs this program again under valgrind, with arguments that lead to [`lv2_life_cycle`], and
/// returns its output.
pub fn under_valgrind(arguments: &[&str]) -> String {
    let checks = [
        "--quiet",
        "--error-exitcode=9",
        "--leak-check=full",
        "--errors-for-leak-kinds=definite,indirect",
    ];
    Command::new("valgrind")
        .args(checks)
        .arg(std::env::current_exe().unwrap())
        .args(arguments)
        .succeeds()
}
