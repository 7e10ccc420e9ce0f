//! The Phone view.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::Result;
use egui::text::LayoutJob;
use egui::{Button, Label, Pos2, Rect, RichText, Sense, Shape, Stroke, Ui, vec2};
use evenkeel_android::phone::{
    Device, Event, Key, Level, Link, PhoneCurves, Platform, Ringer, Stream,
};
use evenkeel_dsp::internal::streams::{DEVICES, STREAMS};
use evenkeel_dsp::volume::{Gain, Step};
use evenkeel_editor::{Choice, Controls, FileDialog, theme, widgets};
use evenkeel_engine::params::Id;
use evenkeel_engine::state::Curves;
use evenkeel_support::files::name_of;
use evenkeel_support::text::{label, sentence};

use super::player::{COUNT, Command, Remote, Snapshot};
use super::sounds;
use crate::audio_state::AudioState;
use crate::status::UiStatus;
use crate::test_sound::TestSound;

const FRAME: Duration = Duration::from_millis(50);

pub struct PhoneView {
    audio_state: Arc<AudioState>,
    ui_status: Arc<UiStatus>,
    files: [Option<PathBuf>; COUNT],
    dialog: Option<(Stream, FileDialog)>,
    repeats: bool,
    /// The audio thread takes a moment to answer.
    last_command: Option<Instant>,
}

impl PhoneView {
    pub fn new(audio_state: Arc<AudioState>, ui_status: Arc<UiStatus>) -> Self {
        Self {
            audio_state,
            ui_status,
            files: Default::default(),
            dialog: None,
            repeats: false,
            last_command: None,
        }
    }

    /// Call on every frame, whichever view is on show.
    pub fn send_curves_if_changed(&self, controls: &Controls) {
        let table = if controls.curves.hear_original {
            &controls.curves.original
        } else {
            &controls.curves.table
        };
        if let Some(remote) =
            self.audio_state.phone.lock().as_mut().filter(|remote| {
                !remote.table.as_ref().is_some_and(|sent| Arc::ptr_eq(sent, table))
            })
        {
            let car = controls.curves.dialect.car.as_ref();
            let streams = row_streams(&controls.curves);
            remote.sent = Arc::new(PhoneCurves::new(table, car, &streams, &DEVICES));
            remote.curves.write(remote.sent.clone());
            remote.table = Some(table.clone());
        }
    }

    pub fn stop_all(&mut self) {
        (0..COUNT).for_each(|stream| self.send(Command::Stop(Stream(stream))));
    }

    fn send(&mut self, command: Command) {
        self.audio_state.phone.lock().as_mut().map(|remote| remote.commands.push(command));
        self.last_command = Some(Instant::now());
    }

    /// On a thread, since a long file takes a while to read.
    fn play(&mut self, stream: Stream) {
        let (audio_state, ui_status, file) =
            (self.audio_state.clone(), self.ui_status.clone(), self.files[stream.0].clone());
        let command = Command::Play { stream, repeats: self.repeats || !sounds::is_short(stream) };
        let play = move || -> Result<()> {
            let needed = audio_state
                .phone
                .lock()
                .as_ref()
                .filter(|remote| !remote.has_sound[stream.0])
                .map(|remote| remote.sample_rate);
            let make = |rate| {
                file.map_or_else(
                    || Ok(sounds::of(stream, rate)),
                    |file| TestSound::File(file).frames(rate),
                )
            };
            let sound = needed.map(make).transpose()?;
            if let Some(remote) = audio_state
                .phone
                .lock()
                .as_mut()
                .filter(|remote| needed.is_none_or(|rate| rate == remote.sample_rate))
            {
                sound.into_iter().for_each(|sound| remote.sounds[stream.0].write(sound));
                remote.has_sound[stream.0] = true;
                let _ = remote.commands.push(command);
            }
            Ok(())
        };
        std::thread::spawn(move || {
            ui_status.report(play());
            std::thread::sleep(FRAME);
            ui_status.repaint();
        });
        self.last_command = Some(Instant::now());
    }

    fn use_file(&mut self, stream: Stream, file: Option<PathBuf>) {
        self.files[stream.0] = file;
        self.send(Command::Stop(stream));
        self.audio_state
            .phone
            .lock()
            .iter_mut()
            .for_each(|remote| remote.has_sound[stream.0] = false);
    }

    pub fn show(&mut self, ui: &mut Ui) {
        let latest = |remote: &mut Remote| (remote.snapshot.read().clone(), remote.sent.clone());
        let Some((now, curves)) = self.audio_state.phone.lock().as_mut().map(latest) else {
            return;
        };
        let (left, right) = theme::split_right(ui.max_rect(), 168.0);
        let card = &mut theme::card(ui, left);
        let area = card.max_rect();
        let pitch = area.height() / COUNT as f32;
        for stream in 0..COUNT {
            let rect = Rect::from_min_size(
                area.min + vec2(0.0, pitch * stream as f32),
                vec2(area.width(), pitch),
            );
            self.row(&mut theme::row(card, rect), Stream(stream), &now, &curves);
        }
        self.panel(&mut theme::card(ui, right), &now, &curves);
        match self.dialog.as_mut().map(|(stream, dialog)| (*stream, dialog.show(ui.ctx()))) {
            Some((stream, Choice::File(path))) => {
                self.dialog = None;
                self.use_file(stream, Some(path));
                self.play(stream);
            }
            Some((_, Choice::Cancelled)) => self.dialog = None,
            _ => {}
        }
        if now.peaks.iter().any(Option::is_some)
            || self.last_command.is_some_and(|time| time.elapsed() < 10 * FRAME)
        {
            ui.ctx().request_repaint_after(FRAME);
        }
    }

    fn row(&mut self, ui: &mut Ui, stream: Stream, now: &Snapshot, curves: &PhoneCurves) {
        let level = now.levels[stream.0];
        let peak = now.peaks[stream.0];
        let name = label(&curves.streams[stream.0]);
        ui.spacing_mut().item_spacing.x = 6.0;
        ui.spacing_mut().button_padding.x = 5.0;
        let icon_space = egui::AtomExt::atom_size("", vec2(16.0, 0.0));
        let button = Button::new((icon_space, name.as_str()))
            .right_text("")
            .gap(0.0)
            .selected(peak.is_some());
        let button = ui.add(button.min_size(vec2(146.0, theme::ROW)));
        let button = button.accessible_name(format!("Play {name}"));
        paint_icon(ui, button.rect.left_center() + vec2(12.0, 0.0), peak.is_some());
        if button.clicked() {
            match peak {
                Some(_) => self.send(Command::Stop(stream)),
                None => self.play(stream),
            }
        }
        let file = self.files[stream.0].as_deref();
        let help = file.map_or("Plays a file of yours on this stream".to_owned(), |file| {
            format!("{}. Click for the built-in sound", name_of(file))
        });
        let own_sound = ui.add(Button::new("…").selected(file.is_some()));
        if own_sound.accessible_name(format!("Sound file for {name}")).on_hover_text(help).clicked()
        {
            match file {
                Some(_) => self.use_file(stream, None),
                None => {
                    self.dialog =
                        Some((stream, FileDialog::open(ui.ctx(), "Play a sound file", None, None)))
                }
            }
        }
        if let Some(step) = step_field(ui, stream, &name, &level) {
            self.send(Command::Event(Event::Step(stream, step)));
        }
        let (meter, _) = ui.allocate_exact_size(vec2(36.0, 8.0), Sense::hover());
        let reach =
            egui::remap_clamp(Gain(peak.unwrap_or(0.0)).decibels().0, -80.0..=0.0, meter.x_range());
        ui.painter().rect_filled(meter, 2.0, theme::WELL);
        ui.painter().rect_filled(meter.with_max_x(reach), 2.0, theme::ACCENT);

        let reasons = level.reasons(curves);
        let shown = widgets::gain_text(level.decibels.gain());
        let route = level.route.name(stream, curves);
        let route = match curves.has_bus_gains {
            true => route,
            false => route.replace("_sco", "'s call link").replace('+', " and ").replace('_', " "),
        };
        let text = match reasons.last().filter(|_| level.rule_ids().count() > 0) {
            // The reason already says that the stream is silent.
            Some(reason) if level.is_muted() => sentence(reason.clone()),
            Some(reason) => format!("{shown} on {route}: {reason}"),
            None if stream == Stream::VOICE_CALL && !curves.has_bus_gains => {
                format!("{shown} on {route}. A call through the modem uses no curve")
            }
            None => format!("{shown} on {route}"),
        };
        let colour = if peak.is_some() { theme::TEXT } else { theme::WEAK_TEXT };
        let mut job =
            LayoutJob::simple(text, egui::FontId::proportional(13.0), colour, ui.available_width());
        job.wrap.max_rows = 2;
        let help = format!(
            "On {route}, the curve gives {}. Then: {}",
            widgets::gain_text(level.on_curve.gain()),
            reasons.join("; ")
        );
        ui.add(Label::new(ui.painter().layout_job(job))).on_hover_text(help);
    }

    fn panel(&mut self, ui: &mut Ui, now: &Snapshot, curves: &PhoneCurves) {
        ui.spacing_mut().item_spacing.y = 5.0;
        ui.label(theme::weak(format!("Keys: {}", label(&curves.streams[now.keyed.0]))));
        ui.horizontal(|ui| {
            for (key, sign, name) in [
                (Key::Down, " − ", "Volume down"),
                (Key::Up, " + ", "Volume up"),
                (Key::Mute, "Mute", "Mute"),
            ] {
                if ui.button(sign).accessible_name(name).clicked() {
                    self.send(Command::Event(Event::Key(key)));
                }
            }
        });
        let (mut options, mut ringer) = (now.options, now.ringer);
        ui.add_space(4.0);
        ui.label(theme::weak("Output"));
        let is_car = now.platform == Platform::Car;
        ui.add_enabled_ui(!curves.has_bus_gains, |ui| {
            let devices = (0..DEVICES.len()).map(|device| (Device(device), label(DEVICES[device])));
            pick(ui, ["Output", "What the phone plays on"], &mut options.device, devices);
        });
        ui.add_enabled_ui(options.device == Device::HEADSET && !is_car, |ui| {
            let links = [
                (Link::Wired, "Wired"),
                (Link::Usb, "USB"),
                (Link::Bluetooth, "Bluetooth"),
                (Link::BluetoothHeadphones, "Bluetooth headphones"),
            ];
            pick(ui, ["Headset", "How the headset is connected"], &mut options.link, links);
        });
        ui.label(theme::weak("Platform and ringer"));
        ui.add_enabled_ui(!curves.has_bus_gains, |ui| {
            let platforms = [
                (Platform::Phone, "Phone"),
                (Platform::Tablet, "Tablet"),
                (Platform::Television, "Television"),
                (Platform::Car, "Car"),
            ];
            let mut platform = now.platform;
            pick(ui, ["Platform", "Which streams follow which"], &mut platform, platforms);
            if platform != now.platform {
                options.platform = platform;
            }
        });
        ui.add_enabled_ui(now.platform.has_ringer_modes(), |ui| {
            pick(
                ui,
                ["Ringer", "Vibrate and silent mute rings, notifications and system sounds"],
                &mut ringer,
                [
                    (Ringer::Normal, "Normal"),
                    (Ringer::Vibrate, "Vibrate"),
                    (Ringer::Silent, "Silent"),
                ],
            );
        });
        ui.add_space(4.0);
        for (words, is_on) in [
            (
                ["Duck music", "Audio focus: other streams duck or silence the music"],
                &mut options.has_focus,
            ),
            (
                [
                    "Forced shutter",
                    "Enforced audible cannot be muted, as the law has it in some countries",
                ],
                &mut options.forces_shutter,
            ),
            (
                ["Safe volume", "Stops music at a safe step on a headset"],
                &mut options.has_safe_volume,
            ),
            (
                ["Repeat sounds", "Short sounds play over and over, as for dragging their curve"],
                &mut self.repeats,
            ),
        ] {
            switch(ui, words, is_on);
        }
        if now.is_warning {
            let warning = RichText::new("Louder can harm hearing.").small().color(theme::WARNING);
            widgets::announce(&ui.label(warning));
            if ui.button("Allow louder").clicked() {
                self.send(Command::Event(Event::Key(Key::Confirm)));
            }
        }
        if options != now.options {
            self.send(Command::Event(Event::Options(options)));
        }
        if ringer != now.ringer {
            self.send(Command::Event(Event::Ringer(ringer)));
        }
    }
}

/// Draws a play or stop icon. The editor's font has neither.
fn paint_icon(ui: &Ui, centre: Pos2, is_playing: bool) {
    let square = Rect::from_center_size(centre, vec2(8.0, 9.0));
    ui.painter().add(if is_playing {
        Shape::rect_filled(square, 1.0, theme::ACCENT)
    } else {
        let corners = vec![square.left_top(), square.right_center(), square.left_bottom()];
        Shape::convex_polygon(corners, theme::TEXT, Stroke::NONE)
    });
}

fn pick<T: PartialEq + Copy, S: ToString>(
    ui: &mut Ui,
    [name, help]: [&str; 2],
    value: &mut T,
    choices: impl IntoIterator<Item = (T, S)>,
) {
    let (values, labels): (Vec<T>, Vec<String>) =
        choices.into_iter().map(|(value, label)| (value, label.to_string())).unzip();
    let shown = values.iter().position(|choice| choice == value).map_or("", |index| &labels[index]);
    if let Some(index) = widgets::drop_down(ui, name, help, &labels, shown, ui.available_width()) {
        *value = values[index];
    }
}

fn switch(ui: &mut Ui, [name, help]: [&str; 2], is_on: &mut bool) {
    *is_on ^= widgets::plain_switch(ui, name, *is_on).on_hover_text(help).clicked();
}

/// Returns the step that was typed, or that the wheel or the keys have moved it to.
fn step_field(ui: &mut Ui, stream: Stream, name: &str, level: &Level) -> Option<Step> {
    let id = egui::Id::unique(("step", stream.0));
    let shown = format!("{}/{}", level.step, level.highest);
    let (field, typed) = widgets::text_field(ui, id, &format!("Step of {name}"), &shown, 50.0);
    let field = field.on_hover_text("Its step. Type it, or use the wheel or the arrow keys");
    let Some(typed) = typed else {
        let by = widgets::arrows(ui, &field).y + widgets::wheel(ui, &field);
        return (by != 0.0).then(|| Step((f32::from(level.step.0) + by) as u16).min(level.highest));
    };
    // Clamping "55", a typo for 5, would give full volume.
    typed.split('/').next()?.trim().parse().ok().map(Step).filter(|&step| step <= level.highest)
}

/// The stream of each row. A car has no context for four of Android's, and its own take their rows.
fn row_streams(curves: &Curves) -> [&str; COUNT] {
    let mut streams = STREAMS;
    if curves.dialect.car.is_some() {
        let mut own = curves.choices(Id::Stream).split_off(COUNT);
        own.sort_by_key(|&name| name != "navigation");
        let rows = [Stream::BLUETOOTH_SCO, Stream::TTS, Stream::DTMF, Stream::ENFORCED_AUDIBLE];
        rows.into_iter().zip(own).for_each(|(row, name)| streams[row.0] = name);
    }
    streams
}
