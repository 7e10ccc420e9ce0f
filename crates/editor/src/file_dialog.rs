//! Choosing a file: in the system's dialog, on a thread of its own, or else inside the editor.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, TryRecvError, channel};
use std::time::{Duration, Instant};

use egui::{Button, Context, Key, Label, ScrollArea, TextEdit, Ui};
use evenkeel_support::files::folder_of;

use super::{theme, widgets};

/// rfd returns `None` both on cancel and where there is no system dialog. A `None` sooner than this
/// is taken for the latter.
const MIN_CANCEL_TIME: Duration = Duration::from_millis(1200);

pub enum Choice {
    Pending,
    Cancelled,
    File(PathBuf),
}

#[derive(Clone, Copy, PartialEq)]
enum Mode {
    Open,
    OpenFolder,
    Save,
}

pub struct FileDialog {
    title: &'static str,
    mode: Mode,
    /// The system's dialog, while it is the one in use. `None` from it means that there is none.
    system: Option<Receiver<Option<Choice>>>,
    typed: String,
    /// The folder that is listed, and the names in it. Folders end in a slash.
    listing: (PathBuf, Vec<String>),
}

impl FileDialog {
    /// With a name to `save_as`, the file need not exist.
    pub fn open(
        context: &Context,
        title: &'static str,
        folder: Option<&Path>,
        save_as: Option<&str>,
    ) -> Self {
        Self::new(context, title, folder, save_as, save_as.map_or(Mode::Open, |_| Mode::Save))
    }

    pub fn open_folder(context: &Context, title: &'static str, folder: Option<&Path>) -> Self {
        Self::new(context, title, folder, None, Mode::OpenFolder)
    }

    fn new(
        context: &Context,
        title: &'static str,
        folder: Option<&Path>,
        save_as: Option<&str>,
        mode: Mode,
    ) -> Self {
        let folder = folder.map(Path::to_owned).or_else(std::env::home_dir).unwrap_or_default();
        let typed = folder.join(save_as.unwrap_or_default()).to_string_lossy().into_owned();
        let (answer, system) = channel();
        let (context, name) = (context.clone(), save_as.map(str::to_owned));
        let ask = move || {
            let dialog = rfd::FileDialog::new().set_title(title).set_directory(folder);
            let start = Instant::now();
            let path = match name {
                Some(name) => dialog.set_file_name(name).save_file(),
                None if mode == Mode::OpenFolder => dialog.pick_folder(),
                None => dialog.pick_file(),
            };
            let was_shown = start.elapsed() > MIN_CANCEL_TIME;
            let _ = answer.send(path.map(Choice::File).or(was_shown.then_some(Choice::Cancelled)));
            context.request_repaint();
        };
        // Tests must not open dialogs on their user's desktop.
        if !cfg!(test) {
            #[cfg(windows)]
            pin_module();
            let _ = std::thread::Builder::new().name("evenkeel-dialog".into()).spawn(ask);
        } else {
            drop(ask);
        }
        Self { title, mode, system: Some(system), typed, listing: Default::default() }
    }

    pub fn show(&mut self, context: &Context) -> Choice {
        match self.system.as_ref().map(Receiver::try_recv) {
            Some(Ok(Some(choice))) => return choice,
            Some(Err(TryRecvError::Empty)) => {}
            _ => self.system = None,
        }
        let modal = widgets::dialog(context, self.title, 520.0, |ui| {
            if self.system.is_none() {
                return self.browse(ui);
            }
            ui.label(theme::weak(
                "Waiting for the system's file dialog. It may be behind this window.",
            ));
            let [here, cancel] = widgets::buttons(ui, ["Choose here instead", "Cancel"]);
            self.system.take_if(|_| here);
            if cancel { Choice::Cancelled } else { Choice::Pending }
        });
        if modal.should_close() { Choice::Cancelled } else { modal.inner }
    }

    fn browse(&mut self, ui: &mut Ui) -> Choice {
        let field = ui.add(TextEdit::singleline(&mut self.typed).desired_width(f32::INFINITY));
        ui.ctx().accesskit_node_builder(field.id, |node| node.set_label("Path"));
        widgets::focus_if_idle(ui, &field);
        let mut accept = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        let path = match (self.typed.trim().strip_prefix("~/"), std::env::home_dir()) {
            (Some(rest), Some(home)) => home.join(rest),
            _ => PathBuf::from(self.typed.trim()),
        };
        let folder = if path.is_dir() { &path } else { folder_of(&path) };
        if self.listing.0 != folder {
            self.listing = (folder.to_owned(), names_in(folder));
        }
        let list =
            ScrollArea::vertical().max_height(260.0).min_scrolled_height(260.0).auto_shrink(false);
        list.show_rows(ui, theme::ROW - 8.0, self.listing.1.len(), |ui, rows| {
            ui.spacing_mut().item_spacing.y = 0.0;
            for name in &self.listing.1[rows] {
                let row = ui.selectable_label(folder.join(name) == path, name);
                accept |= row.double_clicked() && self.mode == Mode::Open;
                if row.clicked() {
                    let mut next = if name == "../" {
                        folder.parent().unwrap_or(folder).join("")
                    } else {
                        folder.join(name)
                    };
                    next.extend(path.file_name().filter(|_| {
                        self.mode == Mode::Save && name.ends_with('/') && !path.is_dir()
                    }));
                    self.typed = next.to_string_lossy().into_owned();
                    ui.ctx().request_repaint();
                }
            }
        });
        let (verb, fits) = match (self.mode, path.is_file()) {
            (Mode::Save, true) => ("Replace", true),
            (Mode::Save, false) => ("Save", !path.exists() && folder.is_dir()),
            (Mode::Open, exists) => ("Open", exists),
            (Mode::OpenFolder, _) => ("Open", path.exists()),
        };
        ui.horizontal(|ui| {
            let clicked = ui.add_enabled(fits, Button::new(verb)).clicked();
            let cancelled = ui.button("Cancel").clicked();
            if !fits && !path.is_dir() {
                ui.add(Label::new(theme::weak(if folder.is_dir() {
                    "There is no such file."
                } else {
                    "There is no such folder."
                })));
            }
            match (fits && (clicked || (accept && verb != "Replace")), cancelled) {
                (true, _) => Choice::File(path.clone()),
                (_, true) => Choice::Cancelled,
                _ => Choice::Pending,
            }
        })
        .inner
    }
}

fn names_in(folder: &Path) -> Vec<String> {
    let entries = folder.read_dir().into_iter().flatten().flatten();
    let named = entries.filter_map(|entry| {
        Some(entry.file_name().into_string().ok()? + if entry.path().is_dir() { "/" } else { "" })
    });
    let mut names: Vec<String> = named.filter(|name| !name.starts_with('.')).collect();
    names.sort_by_key(|name| (!name.ends_with('/'), name.to_lowercase()));
    names.insert(0, "../".to_owned());
    names
}

/// Keeps the DLL loaded, as the dialog's thread may outlive the last instance. On Linux, build.rs
/// does the same.
#[cfg(windows)]
fn pin_module() {
    use windows_sys::Win32::System::LibraryLoader::*;

    let flags = GET_MODULE_HANDLE_EX_FLAG_PIN | GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS;
    // SAFETY: with these flags the name is any address in this library.
    unsafe { GetModuleHandleExW(flags, pin_module as *const u16, &mut std::ptr::null_mut()) };
}
