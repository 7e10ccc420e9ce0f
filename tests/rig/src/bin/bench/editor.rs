//! What an open editor costs the audio thread.

use std::time::{Duration, Instant};

use rig::gui::{ANALYSER_TAB, GuiFixture};
use rig::lv2::{Editor, Lv2, uri};
use rig::{Plugin, Process, RATE};

use crate::goal;
use crate::subjects::Buffers;

/// Nanoseconds a block, in real time and in bursts. A tight loop will not do: the analyser's buffer
/// would stay full, and the copy into it would be free.
fn block_times(plugin: &mut Lv2, buffers: &Buffers) -> [f64; 2] {
    const BLOCK_TIME: Duration = Duration::from_micros(10_667);
    let mut sorted_times = |rounds: usize, pause: Duration, blocks: u32| {
        // SAFETY: the buffers are longer than a block.
        let round = |_| unsafe {
            std::thread::sleep(pause);
            // A host has just written the input.
            buffers.inputs.iter().for_each(|input| input.copy_from(input.add(512), 512));
            let start = Instant::now();
            (0..blocks).for_each(|_| plugin.run_connected(512));
            start.elapsed().as_nanos() as f64 / f64::from(blocks)
        };
        let mut times: Vec<f64> = (0..rounds).map(round).collect();
        times.sort_by(f64::total_cmp);
        times
    };
    [sorted_times(601, BLOCK_TIME, 1)[300], sorted_times(200, 2 * BLOCK_TIME, 24)[0]]
}

pub fn report() {
    // SAFETY: the benchmark has no other thread yet.
    let gui = unsafe { GuiFixture::acquire(&[]) };
    let (mut plugin, buffers, parent) =
        (Lv2::new(uri(2), RATE), Buffers::new(2, 1.0), gui.display.window(0));
    plugin.activate();
    plugin.set(&[("balance", 0.5)]);
    // SAFETY: the buffers are longer than a block, and outlive the plugin's last run.
    unsafe { plugin.run_raw(&buffers.inputs, &buffers.outputs, 512) };
    let closed = block_times(&mut plugin, &buffers);
    let _editor = Editor::open(&plugin, parent).expect("the editor did not open");
    let window = gui.wait_for_editor(parent);
    let open = block_times(&mut plugin, &buffers);
    gui.act_and_settle(window, |display| display.click(window, ANALYSER_TAB));
    let analysing = block_times(&mut plugin, &buffers);
    println!("\nns a block of 512         real time    bursts");
    for (name, [real_time, bursts]) in
        [("editor closed", closed), ("editor open", open), ("open on the analyser", analysing)]
    {
        println!("{name:<25}{real_time:>10.0}{bursts:>10.0}");
    }
    goal("editor open, times closed, in real time", open[0] / closed[0], ..3.0);
    goal("on the analyser, times closed, in real time", analysing[0] / closed[0], ..3.0);
    goal("on the analyser, times closed, in bursts", analysing[1] / closed[1], ..3.0);
}
