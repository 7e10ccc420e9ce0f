//! The layout follows the track: an arrangement is played rightly, or refused.

use rig::clap::Clap;
use rig::vst3::Vst3;
use rig::{Format, Plugin, RATE};

/// Speaker ids, which CLAP and VST3 share, and each one's gain at balance R 50 and fade Rear 25.
const ARRANGEMENTS: [(&[u8], &[f32]); 8] = [
    (&[0, 1, 2], &[0.5, 1.0, 1.0]),
    (&[0, 1, 4, 5], &[0.375, 0.75, 0.5, 1.0]),
    (&[0, 1, 2, 3, 4, 5], &[0.375, 0.75, 0.75, 1.0, 0.5, 1.0]),
    // 5.1 with side speakers has no rear to fade to.
    (&[0, 1, 2, 3, 9, 10], &[0.5, 1.0, 1.0, 1.0, 0.5, 1.0]),
    // The two kinds of 6.0.
    (&[0, 1, 2, 4, 5, 8], &[0.375, 0.75, 0.75, 0.5, 1.0, 1.0]),
    (&[0, 1, 4, 5, 9, 10], &[0.375, 0.75, 0.5, 1.0, 0.5, 1.0]),
    (&[0, 1, 2, 3, 4, 5, 9, 10], &[0.375, 0.75, 0.75, 1.0, 0.5, 1.0, 0.5, 1.0]),
    (&[0, 1, 2, 3, 4, 5, 6, 7], &[0.375, 0.75, 0.75, 1.0, 0.5, 1.0, 0.375, 0.75]),
];

fn mask(ids: &[u8]) -> u64 {
    ids.iter().map(|id| 1 << id).sum()
}

/// Plays one channel at a time, and checks that it comes out of its own speaker alone.
#[track_caller]
fn assert_plays(plugin: &mut dyn Plugin, gains: &[f32]) {
    plugin.activate();
    plugin.set(&[("balance_curve", 1.0), ("balance", 0.5), ("fade", -0.25)]);
    for (channel, gain) in gains.iter().enumerate() {
        let alone = |level: f32| {
            (0..gains.len()).map(|n| vec![level * f32::from(n == channel)]).collect::<Vec<_>>()
        };
        assert_eq!(plugin.run(&alone(1.0)), alone(*gain), "channel {channel} of {gains:?}");
    }
}

#[test]
fn each_channel_is_heard_by_its_speaker_in_clap() {
    for (ids, gains) in ARRANGEMENTS {
        // A CLAP host may give them in any order.
        let (reversed_ids, reversed_gains): (Vec<u8>, Vec<f32>) =
            ids.iter().zip(gains).rev().unzip();
        for (ids, gains) in [(ids, gains), (&reversed_ids, &reversed_gains)] {
            let mut plugin = Clap::with_speakers(ids).unwrap();
            assert_eq!(plugin.main.speakers(), ids);
            assert_plays(&mut plugin, gains);
        }
    }
    assert_eq!(Clap::new(8, RATE).main.speakers(), ARRANGEMENTS[6].0);
}

#[test]
fn each_channel_is_heard_by_its_speaker_in_vst3() {
    for (ids, gains) in ARRANGEMENTS {
        let mut plugin = Vst3::new(2, RATE);
        assert!(plugin.arrange([mask(ids); 2]));
        assert_plays(&mut plugin, gains);
    }
}

#[test]
fn each_channel_of_the_usual_layouts_is_heard_in_every_format() {
    for format in Format::ALL {
        for gains in
            [&[1.0][..], &[0.5, 1.0], ARRANGEMENTS[1].1, ARRANGEMENTS[2].1, ARRANGEMENTS[6].1]
        {
            assert_plays(&mut *format.inactive(gains.len(), RATE), gains);
        }
    }
}

#[test]
fn what_cannot_be_played_rightly_is_refused_and_so_is_a_change_while_active() {
    let mut plugin = Vst3::new(2, RATE);
    for ids in [&[0, 1, 2, 3, 12, 14][..], &[0, 1, 2, 3, 4, 5, 8, 9, 10], &[]] {
        assert!(Clap::with_speakers(ids).is_none() && !plugin.arrange([mask(ids); 2]), "{ids:?}");
    }
    assert!(!plugin.arrange([0x3f, 0x3]));
    plugin.activate();
    assert!(!plugin.arrange([0x3f; 2]));
    assert_plays(&mut plugin, &[0.5, 1.0]);
}

#[test]
fn the_tail_covers_the_delay_and_the_bands() {
    let (mut clap, mut vst3) = (Clap::new(2, 96_000.0), Vst3::new(2, 96_000.0));
    clap.activate();
    vst3.activate();
    for (tail, plugin) in
        [(clap.main.tail(), &mut clap as &mut dyn Plugin), (vst3.tail(), &mut vst3)]
    {
        plugin.set(&[("delay_ms", 20.0), ("bands", 1.0), ("band_250", -20.0), ("band_500", 20.0)]);
        plugin.run(&rig::signal::noise(2, 9600));
        let after = plugin.run(&vec![vec![0.0; 20_000]; 2]).remove(1);
        assert!(
            rig::signal::peak(&after[1900..]) > 0.01
                && rig::signal::peak(&after[tail as usize..]) < 1e-7
        );
    }
}
