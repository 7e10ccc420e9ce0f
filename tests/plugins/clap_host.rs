//! The CLAP plugin in `clack-host`.

use std::ffi::CString;
use std::sync::atomic::{AtomicBool, Ordering};

use rig::clap::Clap;
use rig::clap::clack_host::prelude::ClapId;
use rig::clap::extensions::params::{ParamInfoBuffer, PluginParams};
use rig::clap::extensions::remote_controls::{PluginRemoteControls, RemoteControlsPageBuffer};
use rig::params::{PARAMS, named};
use rig::reference::music_curve;
use rig::signal::{assert_same_bits, noise, ones, peak};
use rig::vst3::Vst3;
use rig::{Format, Plugin, Process, RATE};

#[test]
fn an_event_in_mid_block_acts_on_its_own_frame() {
    let changes = [(0, "ramp_ms", 0.0), (100, "balance", 1.0), (300, "balance", 0.0)];
    let left = &Clap::stereo().render(&ones(2, 512), 512, &changes)[0];
    assert_eq!(*left, [vec![1.0; 100], vec![0.0; 200], vec![1.0; 212]].concat());
}

#[test]
fn a_state_gives_another_instance_the_same_sound() {
    let input = noise(2, 500);
    for format in [Format::Clap, Format::Vst3] {
        let (mut first, mut second) = (format.stereo(), format.stereo());
        first.load_document(&music_curve(&[[0, -3000], [100, -100]], [0, 25]));
        first.set(&[("balance", -0.371_234_5), ("mono", 1.0), ("volume_index", 61.0)]);
        let expected = first.run(&input);
        assert!(second.load(&first.save()));
        assert_same_bits(&second.run(&input), &expected, &format!("{format:?}"));
        assert_eq!(second.save(), first.save());
        assert_eq!(second.document()["format"], 1);
    }
}

#[test]
fn a_reset_ends_a_ramp() {
    let mut plugin = Clap::stereo();
    plugin.render(&ones(2, 20), 10, &[(10, "balance", 1.0)]);
    plugin.audio.reset();
    assert_eq!(plugin.gains(), [0.0, 1.0]);
}

#[test]
fn value_text_reads_back() {
    let mut plugin = Clap::stereo();
    let params: PluginParams = plugin.main.extension();
    for (id, typed, shown, value) in [
        ("balance", "R 50", "R 50", 0.5),
        ("master_volume", "-6 dB", "-6.0 dB", 0.501_187),
        ("volume_index", "70", "70", 70.0),
        ("stream", "alarm", "Alarm", 4.0),
    ] {
        let (param, handle) = (named(id), &mut plugin.main.0.plugin_handle());
        let number = ClapId::new(param.numeric_id());
        let read = params.text_to_value(handle, number, &CString::new(typed).unwrap()).unwrap();
        assert!((read - param.for_clap(value)).abs() < 1e-6, "{typed} read as {read}");
        let mut buffer = [0; 64];
        assert_eq!(
            params.value_to_text(handle, number, read, &mut buffer).unwrap(),
            shown.as_bytes()
        );
    }
}

#[test]
fn the_remote_control_pages_hold_every_parameter() {
    let mut plugin = Clap::stereo();
    let pages: PluginRemoteControls = plugin.main.extension();
    let handle = &mut plugin.main.0.plugin_handle();
    let mut controls = 0;
    for (index, name) in (0..).zip(["Balance", "Volume", "Trim", "Sides", "Hearing"]) {
        let mut buffer = RemoteControlsPageBuffer::new();
        let page = pages.get(handle, index, &mut buffer).unwrap();
        assert_eq!(page.page_name, name.as_bytes());
        controls += page.param_ids.iter().flatten().count();
    }
    assert_eq!(controls, PARAMS.len());
}

#[test]
fn clap_and_vst3_have_the_groups_of_lv2() {
    let turtle = std::fs::read_to_string(rig::built::lv2_bundle().join("evenkeel.ttl")).unwrap();
    let pages = turtle.split("pg:group <urn:evenkeel:page:").skip(1).take(PARAMS.len());
    let pages: Vec<_> = pages.map(|rest| rest.split_once('>').unwrap().0).collect();
    assert_eq!(pages[..6], ["balance", "balance", "balance", "balance", "balance", "volume"]);

    let mut plugin = Clap::stereo();
    let params: PluginParams = plugin.main.extension();
    let module = |index| {
        let mut buffer = ParamInfoBuffer::new();
        let info = params.get_info(&plugin.main.0.plugin_handle(), index, &mut buffer).unwrap();
        String::from_utf8_lossy(info.module).into_owned()
    };
    for groups in [(0..PARAMS.len() as u32).map(module).collect(), Vst3::new(2, RATE).groups()] {
        assert_eq!(groups.iter().map(|name| name.to_lowercase()).collect::<Vec<_>>(), pages);
    }
}

#[test]
fn loading_a_state_while_playing_plays_neither_a_mixture_nor_silence() {
    // One is quiet by its curve and the other by its master volume, and a mixture is at 0 dB.
    let states = [(-4000, 1.0), (0, 0.01)].map(|(millibels, master)| {
        let mut plugin = Clap::stereo();
        plugin.load_document(&music_curve(&[[0, millibels]], [0, 15]));
        plugin.set(&[("master_volume", master), ("ramp_ms", 0.0)]);
        plugin.gains();
        plugin.save()
    });
    let (mut plugin, is_over) = (Clap::stereo(), AtomicBool::new(false));
    assert!(plugin.load(&states[0]));
    let Clap { audio, main, .. } = &mut plugin;
    let [quietest, loudest] = std::thread::scope(|scope| {
        let player = scope.spawn(|| {
            let mut range = [peak(&audio.gains()); 2];
            while !is_over.load(Ordering::Relaxed) {
                let gain = peak(&audio.gains());
                range = [range[0].min(gain), range[1].max(gain)];
            }
            range
        });
        let loaded = states.iter().cycle().take(600).filter(|state| main.load(state)).count();
        is_over.store(true, Ordering::Relaxed);
        assert_eq!(loaded, 600);
        player.join().unwrap()
    });
    assert!((0.0099..0.0101).contains(&quietest), "the gain fell to {quietest}");
    assert!((0.0099..0.0101).contains(&loudest), "the gain reached {loudest}");
}
