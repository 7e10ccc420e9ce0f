//! The listening test, as a state machine that takes answers and says what to play and ask.

use evenkeel_dsp::internal::bands::Levels;
use evenkeel_dsp::volume::Decibels;

const TRIALS_PER_TRACK: usize = 8;
/// The tracks start this far to either side.
const START_DB: f32 = 8.0;
const LIMIT_DB: f32 = 20.0;
const UNSURE_DB: f32 = 4.0;
/// The RMS of the louder ear, in dBFS.
const QUIETEST: f32 = -57.0;
const LOUDEST: f32 = -18.0;
const LEVEL_STEP: f32 = 3.0;
/// The band in which the level is set and the sides are checked.
const MIDDLE_BAND: usize = 2;

/// The three keys. In `Level` they mean quieter, go on and louder; in `Compare`, without, keep
/// and with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    Left,
    Middle,
    Right,
    /// Nothing is heard.
    Skip,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stage {
    Level,
    /// The left ear alone, then the right. It is asked again after a wrong answer.
    Side {
        is_right: bool,
        wrong: Option<Answer>,
    },
    Trial {
        band: usize,
    },
    Compare {
        is_with: bool,
        has_compared: bool,
    },
    Kept,
}

/// What to play, over and over.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stimulus {
    /// A burst of noise an octave wide, the same in each ear but for its RMS level.
    Band { band: usize, ears: [Decibels; 2] },
    /// Pink noise through the bands.
    Wide { level: Decibels, levels: Levels },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Finding {
    Sure(Decibels),
    Unsure(Decibels),
    /// By one ear at least.
    Unheard,
}

impl Finding {
    fn level(self) -> Decibels {
        match self {
            Self::Sure(level) | Self::Unsure(level) => level,
            Self::Unheard => Decibels(0.0),
        }
    }
}

/// One adaptive staircase. Its step halves at each reversal.
#[derive(Clone)]
struct Track {
    /// Right minus left, in dB.
    level: f32,
    step: f32,
    /// Each level that was played, and the direction in which the answer moved it.
    moves: Vec<(f32, f32)>,
}

impl Track {
    fn update(&mut self, direction: f32) {
        let last_direction = self
            .moves
            .iter()
            .rfind(|(_, direction)| *direction != 0.0)
            .map_or(direction, |(_, direction)| *direction);
        if direction * last_direction < 0.0 {
            self.step = (self.step / 2.0).max(1.0);
        }
        self.moves.push((self.level, direction));
        self.level = (self.level + direction * self.step).clamp(-LIMIT_DB, LIMIT_DB);
    }

    /// Whether the sound stayed on one side with the other as loud as it goes.
    fn is_pinned(&self) -> bool {
        self.moves.last().is_some_and(|(level, direction)| level * direction >= LIMIT_DB)
    }
}

/// The posterior mean of the centred level, given all answers of both tracks. Unlike a mean of the
/// last levels, it is robust to one wrong key press.
fn estimate_centre(tracks: &[Track; 2]) -> f32 {
    const LAPSE_RATE: f32 = 0.03;
    let likelihood = |centre: f32, &(level, direction): &(f32, f32)| {
        let beyond = |by: f32| 1.0 / (1.0 + (0.8 - 0.85 * by).exp());
        let (left, right) = (beyond(centre - level), beyond(level - centre));
        LAPSE_RATE + [right, 1.0 - left - right, left][(direction + 1.0) as usize]
    };
    let moves = || tracks.iter().flat_map(|track| &track.moves);
    let weighted = (-80..=80)
        .map(|quarter| quarter as f32 / 4.0)
        .map(|centre| (centre, moves().map(|answer| likelihood(centre, answer)).product::<f32>()));
    let (sum, weight) = weighted
        .fold((0.0, 0.0), |(sum, all), (centre, weight)| (sum + centre * weight, all + weight));
    (2.0 * sum / weight).round() / 2.0 + 0.0
}

#[derive(Clone)]
struct State {
    stage: Stage,
    level: f32,
    tracks: [[Track; 2]; 6],
    /// The track of the coming trial.
    next_track: usize,
    findings: Vec<Finding>,
    random: fastrand::Rng,
}

pub struct Procedure {
    state: State,
    history: Vec<State>,
}

impl Procedure {
    /// The tracks start to either side of `around`, such as what an audiogram gave.
    pub fn new(around: Levels, seed: u64) -> Self {
        let track = |level: f32| Track {
            level: level.round().clamp(-LIMIT_DB, LIMIT_DB),
            step: 4.0,
            moves: Vec::new(),
        };
        let tracks = around.map(|around| [-START_DB, START_DB].map(|side| track(around.0 + side)));
        let mut random = fastrand::Rng::with_seed(seed);
        let state = State {
            stage: Stage::Level,
            level: QUIETEST,
            tracks,
            next_track: random.usize(..2),
            findings: Vec::new(),
            random,
        };
        Self { state, history: Vec::new() }
    }

    pub fn stage(&self) -> Stage {
        self.state.stage
    }

    /// The step of the level, and how many there are.
    pub fn loudness(&self) -> [usize; 2] {
        [self.state.level, LOUDEST].map(|level| ((level - QUIETEST) / LEVEL_STEP) as usize + 1)
    }

    /// The completed trials, and the total.
    pub fn progress(&self) -> [usize; 2] {
        let band = self.state.findings.len();
        let in_band: usize =
            self.state.tracks.get(band).into_iter().flatten().map(|track| track.moves.len()).sum();
        [2 * TRIALS_PER_TRACK * band + in_band, 2 * TRIALS_PER_TRACK * 6]
    }

    pub fn findings(&self) -> &[Finding] {
        &self.state.findings
    }

    pub fn levels(&self) -> Levels {
        std::array::from_fn(|band| {
            self.state.findings.get(band).map_or(Decibels(0.0), |finding| finding.level())
        })
    }

    pub fn stimulus(&self) -> Stimulus {
        let band = |band, right_above: f32| Stimulus::Band {
            band,
            ears: [-right_above, right_above]
                .map(|above| Decibels(self.state.level + above.min(0.0))),
        };
        match self.state.stage {
            Stage::Level => band(MIDDLE_BAND, 0.0),
            Stage::Side { is_right, .. } => {
                band(MIDDLE_BAND, if is_right { f32::INFINITY } else { f32::NEG_INFINITY })
            }
            Stage::Trial { band: number } => {
                band(number, self.state.tracks[number][self.state.next_track].level)
            }
            // Broadband noise seems louder than narrowband noise of the same power.
            stage => Stimulus::Wide {
                level: Decibels(self.state.level - 3.0),
                levels: if let Stage::Compare { is_with: false, .. } = stage {
                    [Decibels(0.0); 6]
                } else {
                    self.levels()
                },
            },
        }
    }

    pub fn answer(&mut self, answer: Answer) {
        let before = self.state.clone();
        let state = &mut self.state;
        let direction = f32::from(answer == Answer::Left) - f32::from(answer == Answer::Right);
        state.stage = match (state.stage, answer) {
            (Stage::Level, Answer::Middle) => Stage::Side { is_right: false, wrong: None },
            (Stage::Level, _) => {
                return state.level =
                    (state.level - direction * LEVEL_STEP).clamp(QUIETEST, LOUDEST);
            }
            (Stage::Side { is_right: false, .. }, Answer::Left | Answer::Skip) => {
                Stage::Side { is_right: true, wrong: None }
            }
            (Stage::Side { is_right: true, .. }, Answer::Right | Answer::Skip) => {
                Stage::Trial { band: 0 }
            }
            (Stage::Side { is_right, .. }, wrong) => {
                return state.stage = Stage::Side { is_right, wrong: Some(wrong) };
            }
            (Stage::Trial { .. }, Answer::Skip) => state.end_band(Finding::Unheard),
            (Stage::Trial { band }, _) => state.record_trial(band, direction),
            (Stage::Compare { has_compared: true, .. }, Answer::Middle) => Stage::Kept,
            (Stage::Compare { has_compared, .. }, Answer::Left | Answer::Right) => {
                let is_with = answer == Answer::Right;
                return state.stage =
                    Stage::Compare { is_with, has_compared: has_compared || is_with };
            }
            _ => return,
        };
        self.history.push(before);
    }

    pub fn can_go_back(&self) -> bool {
        !self.history.is_empty()
    }

    pub fn go_back(&mut self) {
        if let Some(before) = self.history.pop() {
            self.state = before;
        }
    }
}

impl State {
    fn record_trial(&mut self, band: usize, direction: f32) -> Stage {
        let tracks = &mut self.tracks[band];
        tracks[self.next_track].update(direction);
        let [first, second] = tracks.each_ref().map(|track| TRIALS_PER_TRACK - track.moves.len());
        if first + second > 0 {
            self.next_track = usize::from(self.random.usize(..first + second) >= first);
            return Stage::Trial { band };
        }
        let finding = if (tracks[0].level - tracks[1].level).abs() > UNSURE_DB {
            Finding::Unsure(Decibels(estimate_centre(tracks)))
        } else if tracks.iter().all(Track::is_pinned) {
            Finding::Unheard
        } else {
            Finding::Sure(Decibels(estimate_centre(tracks)))
        };
        self.end_band(finding)
    }

    fn end_band(&mut self, finding: Finding) -> Stage {
        self.findings.push(finding);
        self.next_track = self.random.usize(..2);
        match self.findings.len() {
            6 => Stage::Compare { is_with: false, has_compared: false },
            band => Stage::Trial { band },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Takes the test with `judge`, which is given the band and how far the right is above the left.
    fn take(seed: u64, mut judge: impl FnMut(usize, f32) -> Answer) -> Procedure {
        let (mut test, mut trials) = (Procedure::new([Decibels(0.0); 6], seed), 0);
        [Answer::Right, Answer::Middle, Answer::Left, Answer::Right]
            .into_iter()
            .for_each(|answer| test.answer(answer));
        while let Stimulus::Band { band, ears: [left, right] } = test.stimulus() {
            assert_eq!(
                left.0.max(right.0),
                QUIETEST + LEVEL_STEP,
                "a trial is not at the level that was set"
            );
            test.answer(judge(band, right.0 - left.0));
            trials += 1;
        }
        assert!(trials <= 100);
        test
    }

    fn any(random: &mut fastrand::Rng) -> Answer {
        [Answer::Left, Answer::Middle, Answer::Right][random.usize(..3)]
    }

    /// Their offsets are within 12 dB, their judgement has 2 dB of noise, and one answer in
    /// twenty is a lapse.
    #[test]
    fn nine_in_ten_results_of_simulated_listeners_are_within_2_db() {
        let mut random = fastrand::Rng::with_seed(1);
        for middle in [0.0, 1.0, 2.0] {
            let (mut near, mut unsure) = (0, 0);
            for seed in 0..300 {
                let offsets = [(); 6].map(|()| 24.0 * random.f32() - 12.0);
                let test = take(seed, |band, level| {
                    let noise = (0..12).map(|_| random.f32()).sum::<f32>() - 6.0;
                    match level - offsets[band] + 2.0 * noise {
                        _ if random.u8(..20) == 0 => any(&mut random),
                        heard if heard.abs() < middle => Answer::Middle,
                        heard => {
                            if heard < 0.0 {
                                Answer::Left
                            } else {
                                Answer::Right
                            }
                        }
                    }
                });
                near += test
                    .levels()
                    .iter()
                    .zip(offsets)
                    .filter(|(level, offset)| (level.0 - offset).abs() <= 2.0)
                    .count();
                unsure += test
                    .findings()
                    .iter()
                    .filter(|finding| matches!(finding, Finding::Unsure(_)))
                    .count();
            }
            println!("with a middle of ±{middle} dB, of 1800: {near} near, {unsure} unsure");
            assert!(near >= 1620 && unsure < 360);
        }
    }

    #[test]
    fn one_who_answers_at_random_is_told_that_it_is_unsure() {
        let mut random = fastrand::Rng::with_seed(2);
        for seed in 0..300 {
            assert!(
                take(seed, |_, _| any(&mut random))
                    .findings()
                    .iter()
                    .any(|finding| matches!(finding, Finding::Unsure(_)))
            );
        }
    }

    #[test]
    fn a_band_that_one_ear_cannot_hear_is_left_even() {
        let test = take(3, |band, level| match band {
            4 => Answer::Skip,
            _ if band == 5 || level < 0.0 => Answer::Left,
            _ => {
                if level > 0.0 {
                    Answer::Right
                } else {
                    Answer::Middle
                }
            }
        });
        assert_eq!(
            test.findings()[3..],
            [Finding::Sure(Decibels(0.0)), Finding::Unheard, Finding::Unheard]
        );
    }

    #[test]
    fn nothing_is_kept_before_it_is_compared_and_back_undoes_an_answer() {
        let mut test = take(4, |_, _| Answer::Left);
        test.answer(Answer::Middle);
        assert_ne!(test.stage(), Stage::Kept);
        test.go_back();
        assert_eq!((test.stage(), test.progress()), (Stage::Trial { band: 5 }, [95, 96]));
        [Answer::Left, Answer::Right, Answer::Middle]
            .into_iter()
            .for_each(|answer| test.answer(answer));
        assert_eq!(test.stage(), Stage::Kept);
    }

    #[test]
    fn swapped_earphones_do_not_get_past_the_check() {
        let mut test = Procedure::new([Decibels(0.0); 6], 0);
        [Answer::Middle, Answer::Right, Answer::Right]
            .into_iter()
            .for_each(|answer| test.answer(answer));
        assert_eq!(test.stage(), Stage::Side { is_right: false, wrong: Some(Answer::Right) });
    }
}
