//! The phone's player on the audio thread, and the `Remote` through which the window controls it.

use std::sync::Arc;

use evenkeel_android::phone::{
    Arithmetic, Event, Level, Mixer, Options, Phone, PhoneCurves, Platform, Ringer, SPAN, Stream,
    Sum,
};
use evenkeel_dsp::dsp::Layout;
use evenkeel_dsp::internal::streams::STREAMS;
use evenkeel_dsp::volume::{CurveTable, Gain};
use evenkeel_engine::{Engine, Hosting, Shared};
use rtrb::{Consumer, Producer, RingBuffer};
use triple_buffer::{Input, Output, triple_buffer};

use crate::loop_player::{Frames, LoopPlayer};

pub(super) const COUNT: usize = STREAMS.len();

#[derive(Clone, Copy)]
pub(super) enum Command {
    Play {
        stream: Stream,
        repeats: bool,
    },
    /// The sound fades out first.
    Stop(Stream),
    Event(Event),
}

#[derive(Clone)]
pub(super) struct Snapshot {
    pub levels: [Level; COUNT],
    /// The peak of each stream that plays.
    pub peaks: [Option<f32>; COUNT],
    pub options: Options,
    /// The platform that is in force, which a car's curves decide.
    pub platform: Platform,
    pub ringer: Ringer,
    pub keyed: Stream,
    pub is_warning: bool,
}

pub struct Remote {
    pub(super) commands: Producer<Command>,
    pub(super) curves: Input<Arc<PhoneCurves>>,
    /// The table that those were made from.
    pub(super) table: Option<Arc<CurveTable>>,
    /// The last that were sent, for their names.
    pub(super) sent: Arc<PhoneCurves>,
    pub(super) sounds: [Input<Frames>; COUNT],
    pub(super) has_sound: [bool; COUNT],
    pub(super) snapshot: Output<Snapshot>,
    pub(super) sample_rate: u32,
}

struct Voice {
    player: LoopPlayer,
    peak: f32,
}

pub struct Player {
    mixer: Mixer,
    commands: Consumer<Command>,
    curves: Output<Arc<PhoneCurves>>,
    voices: [Voice; COUNT],
    sums: [Sum; 2],
    last_stage: Engine,
    /// The frames left in the tail of `last_stage`.
    tail_frames: usize,
    snapshot: Input<Snapshot>,
    sample_rate: u32,
}

fn snapshot(mixer: &Mixer, peak: impl Fn(usize) -> f32) -> Snapshot {
    let phone = &mixer.phone;
    Snapshot {
        levels: std::array::from_fn(|stream| mixer.levels[stream]),
        peaks: std::array::from_fn(|stream| phone.is_playing(Stream(stream)).then(|| peak(stream))),
        options: phone.options,
        platform: phone.platform,
        ringer: phone.ringer,
        keyed: phone.volume_key_stream(),
        is_warning: phone.is_warning,
    }
}

impl Player {
    /// A new phone.
    pub fn new(sample_rate: u32, last_stage: &Shared) -> (Self, Remote) {
        let curves = Arc::new(PhoneCurves::stock(CurveTable::built_in()));
        let phone = Phone::with_default_steps(
            &curves,
            Options { has_focus: true, ..Options::default() },
            sample_rate,
        );
        let mixer = Mixer::new(phone, &curves, Gain::UNITY, sample_rate);
        let (to_player, commands) = RingBuffer::new(256);
        let sent = curves;
        let (new_curves, curves) = triple_buffer(&sent);
        let (to_window, snapshots) = triple_buffer(&snapshot(&mixer, |_| 0.0));
        let mut voices = Vec::new();
        let sounds = std::array::from_fn(|_| {
            let (player, input) = LoopPlayer::new(sample_rate);
            voices.push(Voice { player, peak: 0.0 });
            input
        });
        let player = Self {
            mixer,
            commands,
            curves,
            voices: std::array::from_fn(|_| voices.remove(0)),
            sums: [(); 2].map(|()| Sum::new(Arithmetic::Float, SPAN)),
            last_stage: Engine::new(
                last_stage,
                Layout::Stereo.into(),
                sample_rate.into(),
                Hosting::Standalone,
            ),
            tail_frames: 0,
            snapshot: to_window,
            sample_rate,
        };
        (
            player,
            Remote {
                commands: to_player,
                curves: new_curves,
                table: None,
                sent,
                sounds,
                has_sound: [false; COUNT],
                snapshot: snapshots,
                sample_rate,
            },
        )
    }

    fn apply_commands(&mut self) {
        if self.curves.update() {
            self.mixer.update_levels(self.curves.output_buffer());
        }
        while let Ok(&command) = self.commands.peek() {
            match command {
                // It starts again once it has faded.
                Command::Play { stream, .. } if self.voices[stream.0].player.is_fading_out() => {
                    return;
                }
                Command::Play { stream, .. } if self.mixer.phone.is_playing(stream) => {}
                Command::Play { stream, repeats } => {
                    let voice = &mut self.voices[stream.0];
                    voice.peak = 0.0;
                    voice.player.start(repeats);
                    if !voice.player.is_stopped() {
                        self.mixer.handle(Event::Start(stream), self.curves.output_buffer());
                    }
                }
                Command::Stop(stream) => self.voices[stream.0].player.fade_out(),
                Command::Event(event) => self.mixer.handle(event, self.curves.output_buffer()),
            }
            let _ = self.commands.pop();
        }
    }

    pub fn add_to(&mut self, left: &mut [f32], right: &mut [f32]) {
        self.apply_commands();
        let mut done = 0;
        while done < left.len() {
            let is_playing: [bool; COUNT] =
                std::array::from_fn(|stream| self.mixer.phone.is_playing(Stream(stream)));
            let playing = || (0..COUNT).filter(|&stream| is_playing[stream]);
            let most = playing()
                .map(|stream| self.voices[stream].player.frames_left())
                .fold(left.len() - done, usize::min);
            let frames = self.mixer.advance(most, self.curves.output_buffer());
            playing().for_each(|stream| self.play(Stream(stream), frames));
            self.tail_frames = if is_playing.contains(&true) {
                self.sample_rate as usize
            } else {
                self.tail_frames.saturating_sub(frames)
            };
            if self.tail_frames > 0 {
                self.finish([&mut left[done..done + frames], &mut right[done..done + frames]]);
            } else {
                self.last_stage.reset();
            }
            done += frames;
        }
        self.snapshot.write(snapshot(&self.mixer, |stream| self.voices[stream].peak));
    }

    fn play(&mut self, stream: Stream, frames: usize) {
        let voice = &mut self.voices[stream.0];
        let gains = self.mixer.gains(stream);
        // The meter falls by about 40 dB a second.
        voice.peak *= 1.0 - 4.6 * frames as f32 / self.sample_rate as f32;
        let mut sides = [[0.0; SPAN]; 2];
        let [left, right] = &mut sides;
        voice.player.read(&mut left[..frames], &mut right[..frames]);
        for (sum, side) in self.sums.iter_mut().zip(&sides) {
            sum.add(0..frames, side, gains);
            voice.peak = side
                .iter()
                .zip(&gains[..frames])
                .step_by(4)
                .fold(voice.peak, |peak, (sample, gain)| peak.max((sample * gain).abs()));
        }
        if voice.player.is_stopped() {
            self.mixer.handle(Event::Stop(stream), self.curves.output_buffer());
        }
    }

    fn finish(&mut self, outputs: [&mut [f32]; 2]) {
        let mut block = [[0.0; SPAN]; 2];
        let mut block = block.each_mut().map(|side| &mut side[..outputs[0].len()]);
        self.sums.iter_mut().zip(&mut block).for_each(|(sum, side)| _ = sum.take(side));
        self.last_stage.take_change();
        self.last_stage.process_in_place(&mut block);
        for (output, side) in outputs.into_iter().zip(block) {
            output
                .iter_mut()
                .zip(side)
                .for_each(|(output, sample)| *output += sample.clamp(-1.0, 1.0));
        }
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use evenkeel_android::phone::Key;

    use super::*;

    rig::count_allocations!();

    #[test]
    fn a_sample_of_androids_levels_is_heard_live() {
        use rig::reference::{PolicyRow, is_same_level};

        use crate::phone::tests::policy_row::{phone_of, stream_named};

        for row in PolicyRow::all().iter().step_by(9) {
            let (mut player, mut remote) = Player::new(8000, &Shared::default());
            player.mixer.phone = phone_of(row, &remote.sent, 8000);
            let mut left = [0.0; 400];
            for name in &row.playing {
                let stream = stream_named(name);
                let sample = f32::from(*name == row.stream);
                remote.sounds[stream.0].write(vec![[sample; 2]; 4000].into());
                remote.commands.push(Command::Play { stream, repeats: true }).unwrap();
                left.fill(0.0);
                player.add_to(&mut left, &mut [0.0; 400]);
            }
            let heard = Gain(left[399]).decibels().0;
            assert!(
                row.played().is_none_or(|level| is_same_level(heard, level)),
                "{row:?}: {heard}"
            );
        }
    }

    #[test]
    fn twelve_streams_keys_and_new_curves_allocate_nothing_and_a_stop_fades() {
        let (mut player, mut remote) = Player::new(8000, &Shared::default());
        let mut heard = Vec::new();
        for block in 0..200 {
            let stream = Stream(block % COUNT);
            remote.sounds[stream.0].write(vec![[0.05; 2]; 700].into());
            remote.curves.write(Arc::new(PhoneCurves::stock(CurveTable::built_in())));
            let command = if block < 150 {
                Command::Play { stream, repeats: true }
            } else {
                Command::Stop(stream)
            };
            [command, Command::Event(Event::Key(Key::Up))]
                .into_iter()
                .for_each(|command| remote.commands.push(command).unwrap());
            let (mut left, mut right) = ([0.0; 100], [0.0; 100]);
            assert_eq!(rig::allocations::during(|| player.add_to(&mut left, &mut right)), 0);
            assert_eq!(remote.snapshot.read().peaks.contains(&None), !(11..151).contains(&block));
            heard.extend(left.into_iter().filter(|_| block > 140));
        }
        assert!(
            heard[0] > 0.1
                && heard[heard.len() - 1] == 0.0
                && rig::signal::max_sample_delta(&heard) < 0.002
        );
    }
}
