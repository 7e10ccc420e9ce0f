//! The app's own strip in the window: test sounds, and where the audio goes.

use std::sync::Arc;

use egui::text::LayoutJob;
use egui::{Button, Label, Ui};

use super::live::Live;
use super::test_sound::TestSound;
use crate::editor::{Choice, FileDialog, Footer, theme};

pub(super) fn new(live: Arc<Live>) -> Footer {
    let mut dialog: Option<FileDialog> = None;
    Box::new(move |ui| {
        live.window.get_or_init(|| ui.ctx().clone());
        ui.add_space(4.0);
        ui.label(theme::quiet("Play"));
        let playing = live.deck.lock().playing.clone();
        for (sound, name, help) in [
            (
                TestSound::PinkNoise,
                "Noise",
                "Centred pink noise at a safe level. Move the balance until you hear it in the middle",
            ),
            (TestSound::LeftRight, "Left, right", "One burst on the left, then two on the right"),
        ] {
            if ui.add(Button::new(name).selected(playing == sound)).on_hover_text(help).clicked() {
                play(&live, if playing == sound { TestSound::Off } else { sound });
            }
        }
        let is_file = matches!(playing, TestSound::File(_));
        if ui
            .add(Button::new("File…").selected(is_file))
            .on_hover_text("Loops up to five minutes of a WAV, FLAC, MP3 or Ogg file")
            .clicked()
        {
            match is_file {
                true => play(&live, TestSound::Off),
                false => dialog = Some(FileDialog::open(ui.ctx(), "Play a sound file", None, None)),
            }
        }
        match dialog.as_mut().map(|dialog| dialog.show(ui.ctx())) {
            Some(Choice::File(path)) => {
                dialog = None;
                play(&live, TestSound::File(path));
            }
            Some(Choice::Cancelled) => dialog = None,
            _ => {}
        }
        ui.add_space(4.0);
        status(ui, &live);
    })
}

/// On a thread, since a long file takes a while to read.
fn play(live: &Arc<Live>, sound: TestSound) {
    let (live, ticket) = (live.clone(), live.deck.lock().ticket());
    std::thread::spawn(move || {
        let sample_rate = live.output.lock().sample_rate;
        if let Err(error) = live.play(ticket, sound, sample_rate) {
            live.change_status(|status| status.problem = Some(format!("{error:#}")));
        }
        live.window.get().inspect(|window| window.request_repaint());
    });
}

fn status(ui: &mut Ui, live: &Live) {
    let status = live.status.lock().clone();
    if status.problem.is_some() && ui.button("Dismiss").clicked() {
        live.change_status(|status| status.problem = None);
    }
    let (text, colour) = match status.problem {
        Some(problem) => (problem, theme::PROBLEM),
        None => (status.audio, if status.is_sounding { theme::QUIET } else { theme::WARNING }),
    };
    let mut job = LayoutJob::simple(text, theme::small(), colour, ui.available_width());
    job.wrap.max_rows = 2;
    let lines = ui.painter().layout_job(job);
    ui.add(Label::new(lines));
}
