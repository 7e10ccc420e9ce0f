//! The Phone view.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::Result;
use egui::text::LayoutJob;
use egui::{Button, DragValue, Label, Pos2, Rect, RichText, Sense, Shape, Stroke, Ui, vec2};

use super::player::{COUNT, Order, Snapshot};
use super::sounds;
use crate::app::live::Live;
use crate::app::status::Board;
use crate::app::test_sound::TestSound;
use crate::editor::{Choice, Controls, FileDialog, theme, widgets};
use crate::phone::{Device, Event, Key, Link, PhoneCurves, Platform, Ringer, Stream};
use crate::support::files::name_of;
use crate::support::text::{label, number};
use crate::volume::streams::{DEVICES, STREAMS};
use crate::volume::{Gain, Step};

const FRAME: Duration = Duration::from_millis(50);

pub(crate) struct PhoneView {
    live: Arc<Live>,
    board: Arc<Board>,
    files: [Option<PathBuf>; COUNT],
    dialog: Option<(Stream, FileDialog)>,
    repeats: bool,
    /// The audio thread takes a moment to answer.
    last_order: Option<Instant>,
}

impl PhoneView {
    pub fn new(live: Arc<Live>, board: Arc<Board>) -> Self {
        Self {
            live,
            board,
            files: Default::default(),
            dialog: None,
            repeats: false,
            last_order: None,
        }
    }

    /// Call on every frame, whichever view is on show.
    pub fn follow_curves(&self, controls: &Controls) {
        let table = if controls.curves.hear_original {
            &controls.curves.original
        } else {
            &controls.curves.table
        };
        if let Some(remote) =
            self.live.phone.lock().as_mut().filter(|remote| {
                !remote.table.as_ref().is_some_and(|sent| Arc::ptr_eq(sent, table))
            })
        {
            remote.curves.write(Arc::new(PhoneCurves::stock(table)));
            remote.table = Some(table.clone());
        }
    }

    pub fn stop_all(&mut self) {
        (0..COUNT).for_each(|stream| self.order(Order::Stop(Stream(stream))));
    }

    fn order(&mut self, order: Order) {
        self.live.phone.lock().as_mut().map(|remote| remote.orders.push(order));
        self.last_order = Some(Instant::now());
    }

    /// On a thread, since a long file takes a while to read.
    fn play(&mut self, stream: Stream) {
        let (live, board, file) =
            (self.live.clone(), self.board.clone(), self.files[stream.0].clone());
        let order = Order::Play { stream, repeats: self.repeats || !sounds::is_short(stream) };
        let play = move || -> Result<()> {
            let needed = live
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
            if let Some(remote) = live
                .phone
                .lock()
                .as_mut()
                .filter(|remote| needed.is_none_or(|rate| rate == remote.sample_rate))
            {
                sound.into_iter().for_each(|sound| remote.sounds[stream.0].write(sound));
                remote.has_sound[stream.0] = true;
                let _ = remote.orders.push(order);
            }
            Ok(())
        };
        std::thread::spawn(move || {
            board.report(play());
            std::thread::sleep(FRAME);
            board.repaint();
        });
        self.last_order = Some(Instant::now());
    }

    fn use_file(&mut self, stream: Stream, file: Option<PathBuf>) {
        self.files[stream.0] = file;
        self.order(Order::Stop(stream));
        self.live.phone.lock().iter_mut().for_each(|remote| remote.has_sound[stream.0] = false);
    }

    pub fn show(&mut self, ui: &mut Ui) {
        let Some(now) =
            self.live.phone.lock().as_mut().map(|remote| remote.snapshot.read().clone())
        else {
            return;
        };
        let (left, right) = theme::beside(ui.max_rect(), 168.0);
        let card = &mut theme::card(ui, left);
        let area = card.max_rect();
        let pitch = area.height() / COUNT as f32;
        for stream in 0..COUNT {
            let place = Rect::from_min_size(
                area.min + vec2(0.0, pitch * stream as f32),
                vec2(area.width(), pitch),
            );
            self.row(&mut theme::row(card, place), Stream(stream), &now);
        }
        self.panel(&mut theme::card(ui, right), &now);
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
            || self.last_order.is_some_and(|time| time.elapsed() < 10 * FRAME)
        {
            ui.ctx().request_repaint_after(FRAME);
        }
    }

    fn row(&mut self, ui: &mut Ui, stream: Stream, now: &Snapshot) {
        let (level, peak, name) =
            (now.levels[stream.0], now.peaks[stream.0], label(STREAMS[stream.0]));
        ui.spacing_mut().item_spacing.x = 6.0;
        ui.spacing_mut().button_padding.x = 5.0;
        let room_for_sign = egui::AtomExt::atom_size("", vec2(16.0, 0.0));
        let button = Button::new((room_for_sign, name.as_str()))
            .right_text("")
            .gap(0.0)
            .selected(peak.is_some());
        let button = ui.add(button.min_size(vec2(146.0, theme::ROW)));
        paint_sign(ui, button.rect.left_center() + vec2(12.0, 0.0), peak.is_some());
        if button.clicked() {
            match peak {
                Some(_) => self.order(Order::Stop(stream)),
                None => self.play(stream),
            }
        }
        let file = self.files[stream.0].as_deref();
        let help = file.map_or("Plays a file of yours on this stream".to_owned(), |file| {
            format!("{}. Click for the built-in sound", name_of(file))
        });
        let button = ui.add(Button::new("…").selected(file.is_some()));
        if button.accessible_name(format!("Sound file for {name}")).on_hover_text(help).clicked() {
            match file {
                Some(_) => self.use_file(stream, None),
                None => {
                    self.dialog =
                        Some((stream, FileDialog::open(ui.ctx(), "Play a sound file", None, None)))
                }
            }
        }
        let mut step = level.step.0;
        let field = DragValue::new(&mut step)
            .range(0..=level.highest.0)
            .speed(0.05)
            .suffix(format!("/{}", level.highest))
            // Clamping "55", a slip for 5, would give full volume.
            .custom_parser(|text| number(text).filter(|&step| step <= level.highest.0.into()))
            .update_while_editing(false);
        if ui
            .add_sized([48.0, theme::ROW], field)
            .accessible_name(format!("Step of {name}"))
            .on_hover_text("Its step. Drag it, or click and type")
            .changed()
        {
            self.order(Order::Tell(Event::Step(stream, Step(step))));
        }
        let (meter, _) = ui.allocate_exact_size(vec2(36.0, 8.0), Sense::hover());
        let reach =
            egui::remap_clamp(Gain(peak.unwrap_or(0.0)).decibels().0, -80.0..=0.0, meter.x_range());
        ui.painter().rect_filled(meter, 2.0, theme::WELL);
        ui.painter().rect_filled(meter.with_max_x(reach), 2.0, theme::ACCENT);

        let (reasons, shown) = (level.reasons(), widgets::gain_text(level.decibels.gain()));
        let text = reasons
            .last()
            .filter(|_| peak.is_some() || level.rule_ids().count() > 0)
            .map_or(shown.clone(), |reason| format!("{shown}: {reason}"));
        let colour = if peak.is_some() { theme::TEXT } else { theme::QUIET };
        let mut job =
            LayoutJob::simple(text, egui::FontId::proportional(13.0), colour, ui.available_width());
        job.wrap.max_rows = 2;
        let help = format!(
            "The curve gives {}. Then: {}",
            widgets::gain_text(level.on_curve.gain()),
            reasons.join("; ")
        );
        ui.add(Label::new(ui.painter().layout_job(job))).on_hover_text(help);
    }

    fn panel(&mut self, ui: &mut Ui, now: &Snapshot) {
        ui.spacing_mut().item_spacing.y = 5.0;
        ui.label(theme::quiet(format!("Keys: {}", label(STREAMS[now.keyed.0]))));
        ui.horizontal(|ui| {
            for (key, text, name) in [
                (Key::Down, " − ", "Volume down"),
                (Key::Up, " + ", "Volume up"),
                (Key::Mute, "Mute", "Mute"),
            ] {
                if ui.button(text).accessible_name(name).clicked() {
                    self.order(Order::Tell(Event::Key(key)));
                }
            }
        });
        let (mut options, mut ringer) = (now.options, now.ringer);
        ui.add_space(4.0);
        ui.label(theme::quiet("Output"));
        pick(
            ui,
            ["Output", "The kind of device, which chooses the curves"],
            &mut options.device,
            (0..DEVICES.len()).map(|device| (Device(device), label(DEVICES[device]))),
        );
        ui.add_enabled_ui(options.device == Device::HEADSET, |ui| {
            pick(
                ui,
                ["Headset", "How the headset is connected"],
                &mut options.link,
                [(Link::Wired, "Wired"), (Link::Usb, "USB"), (Link::Bluetooth, "Bluetooth")],
            );
        });
        ui.label(theme::quiet("Platform and ringer"));
        pick(
            ui,
            ["Platform", "It decides which streams share a volume"],
            &mut options.platform,
            [
                (Platform::Phone, "Phone"),
                (Platform::Tablet, "Tablet"),
                (Platform::Television, "Television"),
                (Platform::Car, "Car"),
            ],
        );
        ui.add_enabled_ui(options.platform.has_ringer_modes(), |ui| {
            pick(
                ui,
                ["Ringer", "The ringer mode"],
                &mut ringer,
                [
                    (Ringer::Normal, "Normal"),
                    (Ringer::Vibrate, "Vibrate"),
                    (Ringer::Silent, "Silent"),
                ],
            );
        });
        ui.add_space(4.0);
        ui.checkbox(&mut options.has_focus, "Duck music")
            .on_hover_text("Audio focus: other streams duck or silence the music");
        ui.checkbox(&mut options.forces_shutter, "Forced shutter")
            .on_hover_text("Enforced audible cannot be muted, as the law has it in some countries");
        ui.checkbox(&mut options.has_safe_volume, "Safe volume")
            .on_hover_text("Stops music at a safe step on a wired or USB headset");
        ui.checkbox(&mut self.repeats, "Repeat sounds")
            .on_hover_text("Short sounds play over and over, as for dragging their curve");
        if now.is_warning {
            ui.label(RichText::new("Louder can harm hearing.").small().color(theme::WARNING));
            if ui.button("Allow louder").clicked() {
                self.order(Order::Tell(Event::Key(Key::Confirm)));
            }
        }
        if options != now.options {
            self.order(Order::Tell(Event::Options(options)));
        }
        if ringer != now.ringer {
            self.order(Order::Tell(Event::Ringer(ringer)));
        }
    }
}

/// Play or stop. The editor's font has neither.
fn paint_sign(ui: &Ui, centre: Pos2, is_playing: bool) {
    let square = Rect::from_center_size(centre, vec2(8.0, 9.0));
    ui.painter().add(if is_playing {
        Shape::rect_filled(square, 1.0, theme::ACCENT)
    } else {
        let corners = vec![square.left_top(), square.right_center(), square.left_bottom()];
        Shape::convex_polygon(corners, theme::TEXT, Stroke::NONE)
    });
}

fn pick<T: PartialEq + Copy, S: AsRef<str>>(
    ui: &mut Ui,
    [name, help]: [&str; 2],
    value: &mut T,
    choices: impl IntoIterator<Item = (T, S)>,
) {
    let (values, names): (Vec<T>, Vec<String>) =
        choices.into_iter().map(|(value, name)| (value, name.as_ref().to_owned())).unzip();
    let shown = values.iter().position(|choice| choice == value).map_or("", |place| &names[place]);
    if let Some(place) = widgets::drop_down(ui, name, help, &names, shown, ui.available_width()) {
        *value = values[place];
    }
}
