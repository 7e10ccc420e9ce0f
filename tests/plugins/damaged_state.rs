//! A state that cannot be read is refused, and the one in use stays. One whose curves cannot be
//! read is silent.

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
fn curves_that_cannot_be_read_are_silent_and_saved_again() {
    let mut from_a_newer_release = music_curve(&[[0, 0]], [0, 15]);
    from_a_newer_release["format"] = json!(2);
    from_a_newer_release["curves"]["table"] = json!("in a new shape");
    let bad_law = json!({ "format": 1, "curves": { "balance_points": [[20, 3]] } });
    for format in Format::ALL {
        for document in
            [&music_curve(&[[0, -4000], [100, 99_999]], [0, 15]), &from_a_newer_release, &bad_law]
        {
            let mut plugin = format.stereo();
            plugin.load_document(document);
            plugin.set(&[("fixed_volume", 1.0)]);
            assert_eq!(
                (plugin.gains(), &plugin.document()),
                (vec![0.0; 2], document),
                "{format:?}"
            );
        }
    }
}

#[test]
fn a_document_that_is_not_ours_is_never_louder() {
    for format in Format::ALL {
        let mut plugin = turned_down(format);
        let state = plugin.state_with(&json!({ "curves": 1 }));
        let expected = if plugin.load(&state) { 0.0 } else { 0.1 };
        assert_close(&plugin.settled_gains(), &[0.0, expected], 1e-7);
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
