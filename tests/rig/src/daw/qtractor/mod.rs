//! Qtractor, which processes only while it plays.

use std::process::Command;
use std::time::Duration;

use super::{Daw, Session, edit, name_of, tone};
use crate::command::{Home, Run, wait_until, within};
use crate::display::EDITOR_TITLE;
use crate::{Format, built, wav};

const PROJECT: &str = "project.qtr";

pub struct Qtractor;

fn transport(session: &Session<Qtractor>, command: &str) {
    let line = format!("echo {command} | jack_transport");
    session.jack.client("sh").args(["-c", &line]).succeeds();
}

/// The strip's position differs between versions, but its label is the one yellow thing.
fn plugin_in_mixer(session: &Session<Qtractor>, mixer: u32) -> Option<[u32; 2]> {
    let [label_row, plugin_row] = session.pixels([26, 50]);
    let (width, pixels) = (session.display.size(mixer)[0], session.display.screenshot(mixer));
    let row = pixels.chunks(4).skip((label_row * width) as usize).zip(0..width);
    let is_yellow = |pixel: &[u8]| pixel[0] < 180 && pixel[1] > 230 && pixel[2] > 230;
    let yellow: Vec<_> = row.filter(|(pixel, _)| is_yellow(pixel)).map(|(_, x)| x).collect();
    (yellow.len() > 20).then(|| [yellow[yellow.len() / 2], plugin_row])
}

impl Daw for Qtractor {
    const OUTPUTS: [&str; 2] = ["Qtractor:Master/out_1", "Qtractor:Master/out_2"];
    const TITLE: &str = "project.qtr";
    const MODIFIED: &str = "[modified]";

    fn create_project(home: &Home, format: Format) {
        home.write("no-sequencer.so", include_bytes!(concat!(env!("OUT_DIR"), "/no-sequencer.so")));
        // A mono clip, which Qtractor plays on both channels of the track's stereo bus.
        wav::write(home.join("tone.wav"), &[tone()]);
        let plugin = match format {
            Format::Lv2 => crate::lv2::uri(2).into(),
            Format::Clap => built::clap(),
            Format::Vst3 => built::vst3_binary(),
        };
        let project = include_str!("project.qtr")
            .replace("FOLDER", home.to_str().unwrap())
            .replace("FORMAT", name_of(format))
            .replace("PLUGIN", plugin.to_str().unwrap());
        home.write(PROJECT, project);
    }

    fn arm_balance(home: &Home) {
        // Qtractor keeps automation in MIDI files. This one has an empty track.
        home.write("lane.mid", b"MThd\0\0\0\x06\0\x01\0\x01\x03\xc0MTrk\0\0\0\x04\0\xff\x2f\0");
        let lane = r#"<curve-file><filename>lane.mid</filename><curve-items>
            <curve-item name="Balance" index="0" mode="Hold"><type>CONTROLLER</type><channel>0</channel><param>1</param>
            <process>1</process><capture>1</capture></curve-item></curve-items></curve-file></plugin>"#;
        edit(&home.join(PROJECT), |text| text.replacen("</plugin>", lane, 1));
    }

    fn command(mut client: impl FnMut(&str) -> Command, home: &Home) -> Command {
        // Its windows then open at their default sizes.
        let _ = std::fs::remove_dir_all(home.join("config/rncbc.org"));
        let mut command = client("qtractor");
        command.env("LD_PRELOAD", home.join("no-sequencer.so")).arg(home.join(PROJECT));
        command
    }

    fn show_editor(session: &Session<Self>) {
        let display = session.display;
        display.xdotool(&format!("windowactivate --sync {} key F9", display.find(Self::TITLE)));
        let mixer = display.find("^Mixer");
        // Qtractor can lose a click while it is still laying the mixer out.
        wait_until("Qtractor opens the editor", || {
            if let Some(position) = plugin_in_mixer(session, mixer) {
                display.point(mixer, position);
                display.xdotool("click --repeat 2 --delay 60 1");
                return within(Duration::from_secs(10), || display.search(EDITOR_TITLE).is_some());
            }
            false
        });
    }

    fn save(session: &Session<Self>) {
        session.program.signal("USR1");
    }

    fn play(session: &Session<Self>) {
        transport(session, "play");
    }

    fn stop(session: &Session<Self>) {
        transport(session, "stop");
    }

    fn rewind(session: &Session<Self>) {
        transport(session, "locate 0");
    }
}
