//! `evenkeel hearing`.

use anyhow::{Result, bail};
use evenkeel_app::StimulusPlayer;
use evenkeel_app::audio::{Backend, Route};
use evenkeel_desktop::settings::SettingsFile;
use evenkeel_hearing::procedure::{Answer, Procedure, Stage};
use evenkeel_hearing::{CAUTION, words};

use super::output::print;

#[derive(clap::Subcommand)]
pub(super) enum Command {
    /// Find the six band levels by ear, in plain lines that a screen reader can follow
    Test {
        /// The audio system
        #[arg(long, value_enum, default_value = "auto")]
        backend: Backend,
        /// Where the sound goes: a name from `evenkeel devices` [default: the app's]
        #[arg(long, value_name = "NAME")]
        output: Option<String>,
    },
}

impl Command {
    pub fn run(self) -> Result<()> {
        let Self::Test { backend, output } = self;
        let mut file = SettingsFile::of_user()?;
        let stored = file.read()?;
        let output = output.or(stored.app_output().map(str::to_owned));
        // SAFETY: the command has started no thread.
        let player = unsafe { StimulusPlayer::open(&Route { backend, input: None, output }) }?;
        let played_on = player.output.as_ref();
        let around = stored.settings_for(played_on).values().bands_in_use();
        print(&format!(
            "{CAUTION}\n{}\nAnswer with a letter, then Enter. At any time, b goes back and q stops.\n",
            player.describe()
        ))?;
        let mut test = Procedure::new(around, fastrand::u64(..));
        let outcome = run_prompts(&mut test, &player);
        if test.stage() == Stage::Kept {
            super::get_set::update(&mut file, |stored| {
                let settings = stored.settings_for_mut(played_on);
                words::changes(&test).for_each(|(id, value)| settings.set_value(id, value));
                Ok(())
            })?;
            print(&(words::prompt(&test).question + "\n"))?;
        }
        outcome.and(player.close())
    }
}

fn run_prompts(test: &mut Procedure, player: &StimulusPlayer) -> Result<()> {
    let mut lines = std::io::stdin().lines();
    let mut last_prompt = None;
    while test.stage() != Stage::Kept {
        player.play(test.stimulus())?;
        let prompt = words::prompt(test);
        // A screen reader would say it all again over each sound.
        let (old_detail, old_choices) =
            last_prompt.replace((prompt.detail.clone(), prompt.choices)).unzip();
        let mut text =
            if old_detail.as_ref() == Some(&prompt.detail) { Vec::new() } else { prompt.detail };
        text.push(prompt.question);
        if old_choices != Some(prompt.choices) {
            let skip = if prompt.can_skip { "I hear nothing" } else { "" };
            let named = "lmrs"
                .chars()
                .zip(prompt.choices.into_iter().chain([skip]))
                .filter(|(_, name)| !name.is_empty());
            text.push(
                named.map(|(key, name)| format!("{key}: {name}.")).collect::<Vec<_>>().join(" "),
            );
        }
        print(&(text.join("\n") + "\n"))?;
        let Some(line) = lines.next().transpose()? else {
            bail!("the answers ended before the test did, and nothing has changed")
        };
        match line.trim().to_lowercase().as_str() {
            "l" | "left" => test.answer(Answer::Left),
            "m" | "middle" => test.answer(Answer::Middle),
            "r" | "right" => test.answer(Answer::Right),
            "s" | "skip" => test.answer(Answer::Skip),
            "b" | "back" => test.go_back(),
            "q" | "stop" => return print("Stopped, and nothing has changed.\n"),
            _ => last_prompt = None,
        }
    }
    Ok(())
}
