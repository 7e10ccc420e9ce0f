//! No value that a host gives is lost or changed.

use rig::clap::Clap;
use rig::clap::clack_host::prelude::ClapId;
use rig::clap::extensions::params::PluginParams;
use rig::params::{PARAMS, named};
use rig::vst3::Vst3;
use rig::{Format, Plugin, Process, RATE};

#[test]
fn modulation_is_played_and_never_stored_and_hides_no_new_base() {
    let mut quiet = Clap::stereo();
    quiet.set(&[("master_volume", 0.25)]);
    quiet.gains();

    let mut plugin = Clap::stereo();
    plugin.audio.modulate("master_volume", 1.0);
    plugin.gains();
    plugin.set(&[("master_volume", 0.5)]);
    assert_eq!(plugin.settled_gains(), [1.0; 2]);
    plugin.audio.modulate("master_volume", 0.0);
    assert_eq!(plugin.settled_gains(), [0.5; 2]);

    plugin.audio.modulate("master_volume", 1.0);
    plugin.gains();
    assert!(plugin.load(&quiet.save()));
    assert_eq!((plugin.settled_gains(), plugin.save()), (vec![1.0; 2], quiet.save()));
    plugin.audio.modulate("master_volume", 0.25);
    assert_eq!(plugin.settled_gains(), [0.5; 2]);
}

#[test]
fn every_stepped_clap_value_reads_back_whole() {
    let mut plugin = Clap::stereo();
    let params: PluginParams = plugin.main.extension();
    for param in PARAMS.iter().filter(|param| param.is_stepped) {
        for value in 0..=param.max as u8 {
            plugin.set(&[(param.id, value.into())]);
            plugin.gains();
            let (handle, id) =
                (&mut plugin.main.0.plugin_handle(), ClapId::new(param.numeric_id()));
            let text =
                params.value_to_text(handle, id, value.into(), &mut [0; 64]).unwrap().to_vec();
            let typed = params.text_to_value(handle, id, &std::ffi::CString::new(text).unwrap());
            assert_eq!(
                [params.get_value(handle, id), typed],
                [Some(value.into()); 2],
                "{}",
                param.id
            );
        }
    }
}

#[test]
fn a_vst3_that_gets_no_blocks_takes_the_controllers_values() {
    let mut plugin = Vst3::new(2, RATE);
    plugin.activate();
    plugin.set(&[("master_volume", 0.25)]);
    plugin.gains();
    plugin.set_controller_value("master_volume", 0.5);
    assert_eq!(plugin.controller_value("master_volume"), named("master_volume").normalised(0.5));
    let mut reopened = Format::Vst3.stereo();
    assert!(reopened.load(&plugin.save()));
    assert_eq!([reopened.gains(), plugin.settled_gains()], [[0.5; 2]; 2]);
}

#[test]
fn a_vst3_controller_that_shows_automation_late_does_not_play_it_again() {
    let mut plugin = Vst3::new(2, RATE);
    plugin.activate();
    plugin.is_playing = true;
    for master in [1.0, 0.25] {
        plugin.set(&[("master_volume", master)]);
        plugin.settled_gains();
    }
    plugin.set_controller_value("master_volume", 1.0);
    assert_eq!(plugin.gains(), [0.25; 2]);
}
