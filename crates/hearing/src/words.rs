//! What the listening test says, in the window and in a terminal alike.

use evenkeel_dsp::internal::bands::CENTRES_HZ;
use evenkeel_engine::params::{BANDS, Id};
use evenkeel_support::text::{pitch, trimmed};

use super::procedure::{Answer, Finding, Procedure, Stage};

pub struct Prompt {
    pub question: String,
    pub detail: Vec<String>,
    /// What left, middle and right do. One that is not offered is empty.
    pub choices: [&'static str; 3],
    pub can_skip: bool,
}

pub fn prompt(test: &Procedure) -> Prompt {
    const POSITIONS: [&str; 3] = ["Left", "Middle", "Right"];
    let (question, detail, choices) = match test.stage() {
        Stage::Level => {
            let [step, steps] = test.loudness();
            let advice = "Put on your earphones. The sound starts very quietly: make it comfortable. Nothing later is louder.";
            (
                format!("Set the level: {step} of {steps}"),
                vec![advice.to_owned()],
                ["Quieter", "Go on", "Louder"],
            )
        }
        Stage::Side { is_right, wrong } => {
            let advice = wrong.map(|wrong| match wrong {
                Answer::Middle => "It plays in one ear only. If you hear it in both, turn off mono audio in the system's settings.",
                _ => "It plays on the other side. Your earphones may be the wrong way round: turn them, and listen again.",
            });
            (
                format!("Check {} of 2: where is the sound?", 1 + usize::from(is_right)),
                advice.map(str::to_owned).into_iter().collect(),
                POSITIONS,
            )
        }
        Stage::Trial { .. } => {
            let [done, all] = test.progress();
            (format!("Sound {} of {all}: where is it?", done + 1), Vec::new(), POSITIONS)
        }
        Stage::Compare { is_with, has_compared } => (
            format!(
                "Compare. Now playing {} the result.",
                if is_with { "with" } else { "without" }
            ),
            result(test.findings()),
            ["Without", if has_compared { "Keep it" } else { "" }, "With"],
        ),
        Stage::Kept => (
            "Kept: the bands are on, and the balance is at the centre.".to_owned(),
            Vec::new(),
            [""; 3],
        ),
    };
    Prompt {
        question,
        detail,
        choices,
        can_skip: matches!(test.stage(), Stage::Side { .. } | Stage::Trial { .. }),
    }
}

/// What keeping the result changes. The trials had no balance, so one that stayed would add to it.
pub fn changes(test: &Procedure) -> impl Iterator<Item = (Id, f32)> + use<> {
    BANDS
        .into_iter()
        .zip(test.levels().map(|level| level.0))
        .chain([(Id::Bands, 1.0), (Id::Balance, 0.0)])
}

fn result(findings: &[Finding]) -> Vec<String> {
    let louder = |level: f32| match level {
        0.0 => "even".to_owned(),
        _ => format!(
            "{} louder by {} dB",
            if level > 0.0 { "right" } else { "left" },
            trimmed(level.abs(), 1)
        ),
    };
    let line = |(finding, hertz): (&Finding, f64)| match finding {
        Finding::Sure(level) => format!("{}: {}", pitch(hertz), louder(level.0)),
        Finding::Unsure(level) => format!("{}: {}, but unsure", pitch(hertz), louder(level.0)),
        Finding::Unheard => format!("{}: skipped", pitch(hertz)),
    };
    let mut lines: Vec<String> = findings.iter().zip(CENTRES_HZ).map(line).collect();
    if findings.iter().any(|finding| matches!(finding, Finding::Unsure(_))) {
        lines.push("The result is unsure where your answers disagreed. A quiet room and another try may settle it.".to_owned());
    }
    if findings.contains(&Finding::Unheard) {
        lines.push("One ear may not hear what was skipped. Turn Mono on, so that the other misses nothing.".to_owned());
    }
    lines.push("People adapt to their own ears, so a result near even is a normal one. Keeping it also centres the balance.".to_owned());
    lines
}
