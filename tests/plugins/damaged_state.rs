//! A state that cannot be read is refused, and the one in use stays.

use rig::clap::with_length;
use rig::lv2::{Lv2, string_type, uri, urid};
use rig::reference::music_curve;
use rig::signal::assert_close;
use rig::{Format, Plugin, Process, RATE};
use serde_json::json;

fn turned_down(format: Format) -> Box<dyn Plugin> {
    let mut plugin = format.stereo();
    plugin.load_document(&music_curve(&[[0, -2000], [100, -2000]], [0, 15]));
    plugin.set(&[("balance", 1.0)]);
    plugin.gains();
    plugin
}

#[test]
fn junk_and_truncated_state_is_refused() {
    let mut random = fastrand::Rng::with_seed(3);
    for format in Format::ALL {
        let mut plugin = turned_down(format);
        let good = plugin.save();
        let truncated = (0..good.len() - 1).step_by(13).map(|length| good[..length].to_vec());
        let junk = (0..40).map(|n| (0..n * n).map(|_| random.u8(..)).collect());
        let foreign = [b"[]".to_vec(), with_length(b"{}"), vec![0xff; 64], vec![b'['; 100_000]];
        for state in truncated.chain(junk).chain(foreign) {
            assert!(!plugin.load(&state), "{format:?} took {state:?}");
        }
        assert_close(&plugin.settled_gains(), &[0.0, 0.1], 1e-7);
        assert_eq!(plugin.save(), good);
    }
}

#[test]
fn a_damaged_table_leaves_the_one_in_use() {
    for format in Format::ALL {
        let mut plugin = turned_down(format);
        for document in [music_curve(&[[0, 99_999]], [0, 15]), json!({ "curves": 1 })] {
            let state = plugin.state_with(&document);
            plugin.load(&state);
            assert_close(&plugin.settled_gains(), &[0.0, 0.1], 1e-7);
        }
    }
}

#[test]
fn lv2_takes_pipewires_untyped_string_and_an_empty_state_but_no_other_type() {
    let mut plugin = Lv2::new(uri(2), RATE);
    plugin.activate();
    let text = music_curve(&[[0, -2000]], [0, 15]).to_string();
    assert!(!plugin.restore_value(Some(text.as_bytes()), urid(c"urn:example:blob")));
    assert!(plugin.restore_value(Some(text.as_bytes()), 0));
    assert_close(&plugin.settled_gains(), &[0.1; 2], 1e-7);
    assert!(plugin.restore_value(None, string_type()));
    assert_eq!(plugin.settled_gains(), [1.0; 2]);
}
