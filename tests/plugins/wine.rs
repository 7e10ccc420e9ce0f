//! The Windows zip under Wine. `cargo xtask test --windows` builds it and runs these.

use std::fs::{self, File};
use std::io::Write;
use std::process::{Command, Stdio};

use rig::command::{Run, Running, quiet, wait_until};
use rig::gui::{CENTRE, HALF_RIGHT, PRESETS_MENU, SAVE_AS};
use rig::signal::{assert_same_bits, noise};
use rig::wine::{Wine, built};
use rig::{Format, wav, workout};

const VST3: &str = "Evenkeel.vst3/Contents/x86_64-win/Evenkeel.vst3";

#[test]
#[ignore = "needs Wine 10"]
fn the_librarys_tests_pass() {
    let wine = Wine::start();
    let programs = built("TESTS");
    let run = |program| wine.run(program).current_dir(env!("CARGO_MANIFEST_DIR")).succeeds();
    let said: String = std::env::split_paths(&programs).map(run).collect();
    assert!(said.contains("random_changes_give_the_same_bits_on_every_machine ... ok"), "{said}");
    for result in said.lines().filter(|line| line.starts_with("test result")) {
        let _ = writeln!(std::io::stderr(), "{result}");
    }
}

#[test]
#[ignore = "needs Wine 10"]
fn the_files_need_only_what_windows_has_and_the_app_has_its_icon_and_version() {
    const OF_WINDOWS: &str = "advapi32 bcryptprimitives combase dwmapi dwrite gdi32 imm32 kernel32 \
        mmdevapi msvcrt ntdll ole32 oleaut32 opengl32 propsys rpcrt4 shell32 shlwapi \
        uiautomationcore user32 userenv uxtheme ws2_32";
    let wine = Wine::start();
    let headers = |name| {
        Command::new("x86_64-w64-mingw32-objdump")
            .arg("-p")
            .arg(wine.unpacked.join(name))
            .succeeds()
    };
    for name in ["Evenkeel.clap", VST3, "evenkeel.exe"] {
        let headers = headers(name).to_lowercase();
        let needed = headers.lines().filter_map(|line| line.trim().strip_prefix("dll name: "));
        let is_foreign = |dll: &&str| {
            !dll.starts_with("api-ms-win-")
                && !OF_WINDOWS.split(' ').any(|own| *dll == format!("{own}.dll"))
        };
        assert!(needed.clone().count() > 3);
        assert_eq!(needed.filter(is_foreign).collect::<Vec<_>>(), [""; 0], "{name}");
    }
    let size = |name| wine.unpacked.join(name).metadata().unwrap().len();
    assert!(size(VST3) < size("evenkeel.exe") * 4 / 5, "the plugins hold the command's code");
    let app = fs::read(wine.unpacked.join("evenkeel.exe")).unwrap();
    let holds = |part: &[u8]| app.windows(part.len()).any(|window| window == part);
    let version = format!("FileVersion\0\0{}\0", env!("CARGO_PKG_VERSION"));
    assert!(holds(&version.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>()));
    let icon = include_bytes!("../../assets/windows/evenkeel.ico");
    assert!(holds(&icon[icon.len() - 200..]));
    let licences = fs::read_to_string(wine.unpacked.join("THIRD-PARTY-LICENCES.txt")).unwrap();
    assert!(licences.contains("windows-sys") && !licences.contains("pipewire"));
}

#[test]
#[ignore = "needs Wine 10"]
fn state_crosses_to_windows_and_back_and_plays_the_same_bits() {
    let wine = Wine::start();
    for (format, extension) in [(Format::Clap, "clap"), (Format::Vst3, "vst3")] {
        let mut plugin = format.stereo();
        plugin.load_document(&rig::reference::music_curve(&[[1, -4000], [100, -300]], [0, 25]));
        plugin.set(&[("balance", 0.5), ("volume_index", 40.0), ("swap", 1.0), ("delay_ms", 5.0)]);
        plugin.set(&[("bands", 1.0), ("band_4k", 10.0)]);
        plugin.gains();
        fs::write(wine.on_c(format!("linux.{extension}")), plugin.save()).unwrap();
    }
    let on_linux = workout::run(&wine.on_c(""), "linux", "unused");
    let on_windows =
        wine.run(built("HOST")).args(["workout", r"C:\", "linux", "windows"]).succeeds();
    assert_eq!(on_windows, on_linux);
    assert_eq!(workout::run(&wine.on_c(""), "windows", "unused"), on_linux);
}

#[test]
#[ignore = "needs Wine 10"]
fn in_a_hosts_window_the_editor_draws_and_a_drag_changes_the_sound() {
    let wine = Wine::start();
    for format in ["clap", "vst3"] {
        let mut host = wine.run(built("HOST"));
        let said = File::create(wine.home.join("gains")).unwrap();
        let mut host = host.args(["edit", format]).stdin(Stdio::piped()).stdout(said).start();
        let window = wine.display.editor();
        assert_eq!(wine.home.read("gains"), "[1.0000, 1.0000]\n");
        wine.display.drag(window, CENTRE, HALF_RIGHT);
        wine.display.xdotool("mouseup 1");
        wait_until("the left is down", || wine.home.read("gains").ends_with("[0.2917, 1.0000]\n"));
        assert!(host.0.wait().unwrap().success(), "{format}");
    }
}

#[test]
#[ignore = "needs Wine 10"]
fn keys_go_to_the_host_unless_they_are_typed_into_a_field_on_a_french_keyboard() {
    const SPACE: &str = "key 32";
    const HOME: &str = "key 36";
    let wine = Wine::start();
    wine.display.use_keyboard("fr");
    for format in ["clap", "vst3"] {
        let mut host = wine.run(built("HOST"));
        let said = File::create(wine.home.join("said")).unwrap();
        let mut host = host.args(["edit", format]).stdin(Stdio::piped()).stdout(said).start();
        let window = wine.display.editor();
        let keys = || {
            let said = wine.home.read("said");
            said.lines().filter(|line| line.starts_with("key")).collect::<Vec<_>>().join(" ")
        };
        wine.display.click(window, HALF_RIGHT);
        wait_until("the click is heard", || wine.home.read("said").contains("0.2917"));
        wine.display.xdotool("key space Left Home");
        wait_until("the host has had Home", || keys().ends_with(HOME));

        [PRESETS_MENU, SAVE_AS].into_iter().for_each(|at| wine.display.click(window, at));
        // By their X11 codes: Ctrl+Q, Ctrl+A, A, Space, a dead circumflex, and E.
        wine.display.xdotool("sleep 1 key --delay 100 ctrl+38 ctrl+24 24 65 34 26 Return");
        let saved = || wine.home.run("find .wine/drive_c/users -path */presets/*.json");
        wait_until("a preset is saved", || !saved().is_empty());
        assert!(saved().ends_with("/a ê.json\n"), "{}", saved());
        fs::remove_file(wine.home.join(saved().trim())).unwrap();
        assert_eq!(keys(), format!("{SPACE} {HOME}"), "{format}");
        assert!(host.0.wait().unwrap().success(), "{format}");
    }
}

#[test]
#[ignore = "needs Wine 10"]
fn at_200_percent_the_clap_reports_its_real_size() {
    let wine = Wine::start();
    let dpi = ["add", r"HKCU\Control Panel\Desktop", "/v", "LogPixels", "/t", "REG_DWORD"];
    wine.run("reg").args(dpi).args(["/d", "192", "/f"]).succeeds();
    for scale in ["2", "none"] {
        let sizes = wine.run(built("HOST")).args(["sizes", scale]).succeeds();
        assert_eq!(sizes.trim(), ["[1720, 1240]"; 3].join(" "), "with the scale {scale}");
    }
}

#[test]
#[ignore = "needs Wine 10"]
fn the_command_takes_windows_paths_and_wildcards_and_gives_linuxs_bits() {
    let (wine, album) = (Wine::start(), r"C:\Música [2020]\日本 a=b");
    let folder = wine.on_c("Música [2020]/日本 a=b");
    fs::create_dir_all(&folder).unwrap();
    wav::write(wine.home.join("in.wav"), &noise(2, 30_000));
    for (name, codec) in [("me@home.flac", "flac"), ("two.opus", "libopus"), ("three.m4a", "alac")]
    {
        wine.home.run(&format!("ffmpeg -i in.wav -c:a {codec} {name}"));
        fs::copy(wine.home.join(name), folder.join(name)).unwrap();
    }
    let flags = "--balance R50 --step 9 --bands --band-2k 6 --delay-ms 1";
    let mut render = wine.evenkeel(&["render", &format!(r"{album}\*.*"), "-o", r"C:\out put\"]);
    render.args(flags.split(' ')).succeeds();
    wine.home.evenkeel(&format!("render me@home.flac three.m4a -o out {flags}")).succeeds();
    for name in ["me@home.flac", "three.wav"] {
        let [ours, linuxs] = [wine.on_c("out put"), wine.home.join("out")];
        assert!(
            fs::read(ours.join(name)).unwrap() == fs::read(linuxs.join(name)).unwrap(),
            "{name}"
        );
    }
    assert_eq!(wav::read(wine.on_c("out put/two.wav"))[0].len(), 30_000);

    let [music, ring] = ["music={}me@home.flac", "ring={}me@home.flac@0.25"];
    let mut mix = wine.evenkeel(&["mix", "-o", r"C:\out put\mix é.wav"]);
    mix.args([music, ring].map(|source| source.replace("{}", &format!(r"{album}\")))).succeeds();
    wine.home.evenkeel(&format!("mix -o mix.wav {music} {ring}").replace("{}", "")).succeeds();
    let [ours, linuxs] = [wine.on_c("out put/mix é.wav"), wine.home.join("mix.wav")].map(wav::read);
    assert_same_bits(&ours, &linuxs, "mix");

    let mut piped = wine.home.shell(r#"cat in.wav | "$0" "$1" render - -o - | cat >piped.wav"#);
    piped.arg("/usr/lib/wine/wine64").arg(wine.unpacked.join("evenkeel.exe")).succeeds();
    assert_same_bits(
        &rig::sounds::decoded(&wine.home, "piped.wav", 2),
        &noise(2, 30_000),
        "a pipe",
    );
    let same = format!(r"{album}\ME@HOME.flac");
    let refusal = wine.evenkeel(&["render", &same.to_lowercase(), "-o", &same]).fails(2);
    assert!(refusal.contains("will not be overwritten"), "{refusal}");

    wine.evenkeel(&["set", "balance", "L20"]).succeeds();
    assert_eq!(wine.evenkeel(&["get", "balance"]).succeeds(), "-0.2\n");
    assert!(wine.evenkeel(&["desktop", "on"]).fails(2).contains("export --equalizer-apo"));
    assert!(wine.evenkeel(&["export", "--equalizer-apo"]).succeeds().contains("Copy:"));
}

fn wait_for_the_app(wine: &Wine, is_running: bool) {
    wait_until("the app has started or ended", || {
        wine.evenkeel(&["dump"]).succeeds().contains("DSP load") == is_running
    });
}

#[test]
#[ignore = "needs Wine 10"]
fn ctrl_c_ends_the_app_and_a_render_in_good_order() {
    let wine = Wine::start();
    let mut app = wine.evenkeel(&["--no-window", "--play", "noise"]).start();
    wait_for_the_app(&wine, true);
    assert_eq!(app.stop("INT"), Some(0));

    let mut endless = Command::new("ffmpeg");
    endless.args("-v quiet -re -f lavfi -i anoisesrc -f wav -".split(' ')).stdin(Stdio::null());
    let mut endless = endless.stdout(Stdio::piped()).start();
    let mut render = wine.evenkeel(&["render", "-", "-o", r"C:\out\never.wav"]);
    fs::create_dir(wine.on_c("out")).unwrap();
    let mut render = quiet(&mut render).stdin(endless.0.stdout.take().unwrap()).start();
    let files = || fs::read_dir(wine.on_c("out")).unwrap().count();
    wait_until("there is a draft", || files() == 1);
    assert_eq!((render.stop("INT"), files()), (Some(130), 0));
}

#[test]
#[ignore = "needs Wine 10"]
fn a_double_click_leaves_no_console_behind_the_app() {
    let wine = Wine::start();
    let open = |flags: &[&str]| -> Running {
        quiet(wine.run("start").args(["/wait", "evenkeel.exe"]).args(flags)).start()
    };
    let has_console = || !wine.display.xdotool("search --onlyvisible --class conhost").is_empty();
    let mut app = open(&[]);
    let window = wine.display.editor();
    wait_until("there is no console", || !has_console());
    wine.display.click(window, HALF_RIGHT);
    wait_until("the click is stored", || wine.evenkeel(&["get", "balance"]).succeeds() == "0.5\n");
    wine.display.xdotool("key alt+F4");
    wait_until("the app has ended", || !app.is_alive());

    let _app = open(&["--no-window"]);
    wait_until("one with no window keeps its console", has_console);
}

#[test]
#[ignore = "needs Wine 10"]
fn the_script_installs_and_uninstalls_exactly() {
    let wine = Wine::start();
    let script = |name: &str| {
        let mut script = wine.run("cmd");
        script.args(["/c", name, "--no-pause"]);
        script
    };
    let files = || {
        let found = wine.home.run("find .wine/drive_c/users -ipath *evenkeel* -type f");
        let mut found: Vec<_> =
            found.lines().map(|path| path.split_once("AppData/").unwrap().1.to_owned()).collect();
        found.sort();
        found
    };
    wine.evenkeel(&["set", "mono", "on"]).succeeds();
    let settings = files();
    for _ in 0..2 {
        script("install.cmd").succeeds();
    }
    let installed =
        ["Common/CLAP/Evenkeel.clap", &format!("Common/VST3/{VST3}"), "Evenkeel/evenkeel.exe"];
    assert_eq!(files()[..3], installed.map(|path| format!("Local/Programs/{path}")));
    assert_eq!(files()[3..], settings);

    script("uninstall.cmd").succeeds();
    assert_eq!(files(), settings);
    assert_eq!(wine.home.run("find .wine/drive_c/users -ipath */programs/*evenkeel*"), "");
    fs::remove_file(wine.unpacked.join(VST3)).unwrap();
    assert!(script("install.cmd").fails(2).contains("Extract the whole zip"));
    assert_eq!(files(), settings);
}
