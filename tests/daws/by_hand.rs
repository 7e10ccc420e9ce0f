//! A user's work in real DAWs, by pointer and keys, judged by what the DAW plays.

use std::time::{Duration, Instant};

use rig::Format;
use rig::command::{eventually, wait_until, within};
use rig::daw::{Ardour, Daw, Qtractor, Session};
use rig::gui::{CENTRE, GuiFixture, HALF_RIGHT, SIZE_BUTTON};

const USUAL_SIZE: [u32; 2] = [860, 620];
const SMALL_SIZE: [u32; 2] = [780, 580];
/// The edited curve ends at -6 dB.
const TOP: f32 = 0.501_187;
const LEFT_50: [f32; 2] = [TOP, TOP * 0.291_667];
const RIGHT_50: [f32; 2] = [TOP * 0.291_667, TOP];
const SILENCE: [f32; 2] = [0.0; 2];

fn is_near(gains: [f32; 2], expected: [f32; 2]) -> bool {
    gains.iter().zip(expected).all(|(gain, expected)| (gain - expected).abs() < 0.003)
}

#[track_caller]
fn assert_plays(session: &Session<impl Daw>, expected: [f32; 2]) {
    let mut heard = Vec::new();
    let is_heard = within(Duration::from_secs(30), || {
        heard.push(session.gains());
        heard.last().is_some_and(|&gains| is_near(gains, expected))
    });
    assert!(is_heard, "it played {heard:.2?}, not {expected:?}");
}

/// The editor must come to this size in points, fill the width of its frame, and stay so.
#[track_caller]
fn assert_size(gui: &GuiFixture, session: &Session<impl Daw>, points: [u32; 2]) {
    let expected = session.pixels(points);
    let sizes = || [session.editor, session.frame()].map(|window| gui.display.size(window));
    let fits = || sizes()[0] == expected && sizes()[1][0].abs_diff(expected[0]) < 8;
    let stays = || {
        std::thread::sleep(Duration::from_millis(500));
        fits()
    };
    assert!(
        eventually(|| fits() && stays()),
        "editor and frame are {:?}, not {expected:?}",
        sizes()
    );
}

fn edit_while_stopped<D: Daw>(gui: &GuiFixture) {
    let session = Session::<D>::open(gui, 100);
    assert_size(gui, &session, USUAL_SIZE);
    session.save();
    gui.display.drag(session.editor, CENTRE, HALF_RIGHT);
    gui.display.xdotool("mouseup 1");
    wait_until("the drag has marked the project as changed", || session.is_modified());
    session.save();
    gui.open_edit_and_delete_a_file(session.editor);
    wait_until("the curve has marked the project as changed", || session.is_modified());
    session.save();
}

fn play_and_shrink<D: Daw>(gui: &GuiFixture) {
    let session = Session::<D>::open(gui, 150);
    assert_size(gui, &session, USUAL_SIZE);
    // The logo does nothing but take the focus.
    gui.display.click(session.editor, session.pixels([56, 28]));
    D::play(&session);
    assert_plays(&session, RIGHT_50);
    D::stop(&session);
    assert_plays(&session, SILENCE);
    D::rewind(&session);

    // The button for the small size, there and back.
    gui.display.click(session.editor, session.pixels(SIZE_BUTTON));
    assert_size(gui, &session, [420, 160]);
    gui.display.click(session.editor, session.pixels([400, 140]));
    assert_size(gui, &session, USUAL_SIZE);

    let [frame, from, to] =
        [gui.display.size(session.frame()), session.pixels(USUAL_SIZE), session.pixels(SMALL_SIZE)];
    let [width, height] = [0, 1].map(|side| frame[side] + to[side] - from[side]);
    gui.display.xdotool(&format!("windowsize {} {width} {height}", session.frame()));
    assert_size(gui, &session, SMALL_SIZE);
    // A new size alone need not count as a change.
    gui.display.click(session.editor, session.pixels([390, 144]));
    wait_until("the click has marked the project as changed", || session.is_modified());
    session.save();
}

fn record_and_play_back<D: Daw>(gui: &GuiFixture) {
    D::arm_balance(&gui.home);
    let session = Session::<D>::open(gui, 200);
    assert_size(gui, &session, SMALL_SIZE);
    let [left, centre, right] = [257, 390, 523].map(|x| session.pixels([x, 144]));
    gui.display.click(session.editor, session.pixels([56, 28]));
    let start = Instant::now();
    D::play(&session);
    assert_plays(&session, [TOP; 2]);
    // The last is a touch that moves nothing.
    for (from, to, gains) in
        [(centre, left, LEFT_50), (left, right, RIGHT_50), (right, right, RIGHT_50)]
    {
        // Of two values that come within one tick of its window, a recording Qtractor keeps the
        // first. So the pointer slows down before it arrives.
        gui.display.drag(session.editor, from, [from[0].midpoint(to[0]), to[1]]);
        session.gains();
        gui.display.point(session.editor, to);
        assert_plays(&session, gains);
        gui.display.xdotool("mouseup 1 sleep 0.6");
    }
    D::stop(&session);
    let seconds = start.elapsed().as_secs() + 1;
    assert_plays(&session, SILENCE);

    D::rewind(&session);
    let heard = session.gains_from(seconds, || D::play(&session));
    let mut rest = heard.iter();
    for expected in [LEFT_50, RIGHT_50] {
        assert!(rest.any(|&gains| is_near(gains, expected)), "no {expected:?} in {heard:?}");
    }
    let is_hard_left = |&[left, right]: &[f32; 2]| left > 0.1 && right < 0.01;
    assert!(!heard.iter().any(is_hard_left), "{heard:?}");
}

fn a_users_work_is_kept<D: Daw>(format: Format) {
    // SAFETY: every test here begins with this.
    let gui = unsafe { GuiFixture::acquire(&["-screen", "0", "2200x1400x24"]) };
    D::create_project(&gui.home, format);
    edit_while_stopped::<D>(&gui);
    play_and_shrink::<D>(&gui);
    record_and_play_back::<D>(&gui);
}

#[test]
fn qtractor_with_clap() {
    a_users_work_is_kept::<Qtractor>(Format::Clap);
}

#[test]
fn qtractor_with_lv2() {
    a_users_work_is_kept::<Qtractor>(Format::Lv2);
}

#[test]
#[ignore = "Debian 12's Qtractor has no VST3: run `cargo xtask test --debian-13`"]
fn qtractor_with_vst3() {
    a_users_work_is_kept::<Qtractor>(Format::Vst3);
}

#[test]
fn ardour_with_vst3() {
    a_users_work_is_kept::<Ardour>(Format::Vst3);
}

#[test]
fn ardour_with_lv2() {
    a_users_work_is_kept::<Ardour>(Format::Lv2);
}

fn monitor_only_is_heard_and_not_exported(format: Format) {
    const VOLUME_TAB: [u32; 2] = [225, 28];
    const MONITOR_ONLY: [u32; 2] = [552, 432];
    // SAFETY: every test here begins with this.
    let gui = unsafe { GuiFixture::acquire(&["-screen", "0", "2200x1400x24"]) };
    Ardour::create_project(&gui.home, format);
    let session = Session::<Ardour>::open(&gui, 100);
    assert_size(&gui, &session, USUAL_SIZE);
    for position in [HALF_RIGHT, VOLUME_TAB, MONITOR_ONLY, [56, 28]] {
        gui.display.click(session.editor, position);
        gui.display.xdotool("sleep 0.6");
    }
    Ardour::play(&session);
    assert_plays(&session, RIGHT_50.map(|gain| gain / TOP));
    Ardour::stop(&session);
    assert_plays(&session, SILENCE);
    session.save();
    drop(session);
    let input = rig::wav::read(gui.home.join("test/interchange/test/audiofiles/speech.wav"));
    // Ardour itself fades a region's two ends.
    let middle = |channel: &Vec<f32>| channel[4800..input[0].len() - 4800].to_vec();
    let export: Vec<_> = rig::daw::ardour::export(&gui.home).iter().map(middle).collect();
    rig::signal::assert_same_bits(&export, &vec![middle(&input[0]); 2], "the export");
}

#[test]
fn ardour_leaves_monitor_only_out_of_its_export() {
    [Format::Lv2, Format::Vst3].into_iter().for_each(monitor_only_is_heard_and_not_exported);
}
