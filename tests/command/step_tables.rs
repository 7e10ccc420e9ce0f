//! From a table of steps to a curve, and to a module.

use std::io::Read;

use rig::command::{Home, Run};
use rig::signal::assert_close;

use crate::devices::{levels, with_devices};

/// The second column of a clean table, after a silent step 0.
fn column(home: &Home, table: &str) -> Vec<f32> {
    let text = home.read(table);
    let rows = text.lines().skip(1).map(|row| row.split(',').nth(1).unwrap().parse().unwrap());
    [-200.0].into_iter().chain(rows).collect()
}

#[test]
fn each_table_plays_what_its_author_meant() {
    let home = with_devices();
    let thirty = column(&home, "30-steps.csv");
    let headset = thirty.iter().map(|level| (level - 6.0).max(-200.0)).collect();
    let five = column(&home, "four-columns.csv");
    for (table, curve, wanted) in [
        ("30-steps.csv", "", thirty.clone()),
        ("across.csv", "", thirty.clone()),
        ("mute-row.csv", "--stream alarm", thirty.clone()),
        ("two-devices.csv", "--device speaker", thirty),
        ("two-devices.csv", "--device headset", headset),
        ("7-steps.csv", "--stream voice_call", column(&home, "7-steps.csv")),
        ("four-columns.csv", "", five.clone()),
        ("volume-level.csv", "--stream ring", five),
        ("attenuation.csv", "", vec![-200.0, -24.0, -18.0, -12.0, -6.0, 0.0]),
    ] {
        assert_close(&levels(&home, &format!("{table} {curve}")), &wanted, 0.001);
        home.evenkeel(&format!("curves fit {table} {curve} -o new.xml")).succeeds();
        assert_close(&levels(&home, &format!("new.xml {curve}")), &wanted, 0.001);
    }
}

#[test]
fn our_own_steps_are_read_back_and_what_is_in_doubt_is_refused() {
    let home = with_devices();
    for curve in ["--stream music --volume-steps 100", "--stream alarm", "--stream tts"] {
        let names = curve.trim_end_matches(" --volume-steps 100");
        home.write(
            "own.csv",
            home.evenkeel(&format!("curves steps {curve} --format csv")).succeeds(),
        );
        assert_close(&levels(&home, &format!("own.csv {names}")), &levels(&home, curve), 0.006);
    }
    home.write("positive.csv", home.read("attenuation.csv").replace("Attenuation", "Gain"));
    home.write("bare.csv", "1,-40\n2,-20\n3,0\n");
    home.shell("mkdir xl && touch xl/workbook.xml && zip -qr book.xlsx xl").succeeds();
    for (words, said) in [
        ("positive.csv", "Attenuation"),
        ("two-devices.csv --device earpiece", "--device"),
        ("bare.csv", "--unit db"),
        ("book.xlsx", "save it as CSV"),
        ("sku 7-steps.csv", "comes first"),
    ] {
        assert!(
            home.evenkeel(&format!("curves fit {words} -o new.xml")).fails(2).contains(said),
            "{words}"
        );
    }
    assert!(
        home.evenkeel("curves fit 7-steps.csv -o 7-steps.csv").fails(2).contains("is the input")
    );
}

#[test]
fn the_number_of_steps_travels_as_each_kind_of_device_takes_it() {
    let home = with_devices();
    for (words, said) in [
        ("sku", "ro.config.media_vol_steps=30"),
        ("sku --stream ring", "config_audio_ring_vol_steps set to 30"),
        ("engine-wins", "<indexMax>30</indexMax>"),
    ] {
        let xml = home.evenkeel(&format!("curves fit 30-steps.csv {words} -o -")).succeeds();
        assert!(xml.contains(said), "{xml}");
    }
}

fn unzipped(home: &Home, name: &str) -> Vec<(String, String)> {
    let mut zip = zip::ZipArchive::new(std::fs::File::open(home.join(name)).unwrap()).unwrap();
    let entry = |index| {
        let (mut entry, mut text) = (zip.by_index(index).unwrap(), String::new());
        entry.read_to_string(&mut text).unwrap();
        (String::from_utf8_lossy(entry.name_raw()).into_owned(), text)
    };
    (0..3).map(entry).collect()
}

#[test]
fn a_module_replaces_the_file_that_the_device_loads() {
    let home = with_devices();
    home.shell(
        "cd other-table-included && mv audio_policy_volumes.xml board_volumes.xml \
         && sed -i s,audio_policy_volumes,/vendor/etc/audio/board_volumes, audio_policy_configuration.xml",
    )
    .succeeds();
    home.evenkeel("curves fit 30-steps.csv other-table-included -o new.xml").succeeds();
    let said = home.evenkeel("curves module new.xml -o m.zip").outcome().stderr;
    assert!(said.contains("To undo it"), "{said}");
    let [description, properties, curves] = &unzipped(&home, "m.zip")[..] else { panic!() };
    let keys: Vec<&str> =
        description.1.lines().map(|line| line.split_once('=').unwrap().0).collect();
    assert_eq!(description.0, "module.prop");
    assert_eq!(keys, ["id", "name", "version", "versionCode", "author", "description"]);
    assert_eq!(*properties, ("system.prop".into(), "ro.config.media_vol_steps=30\n".into()));
    assert_eq!(*curves, ("system/vendor/etc/audio/board_volumes.xml".into(), home.read("new.xml")));

    home.evenkeel("curves export sku --device speaker -o part.xml").succeeds();
    home.evenkeel("curves export engine-wins -o inside.xml").succeeds();
    for (new, said) in [
        ("engine-group-misspelt.xml", "with errors"),
        ("part.xml", "only some"),
        ("inside.xml", "patch its folder"),
        ("7-steps.csv", "a whole table"),
        ("car-good", "bus gains"),
    ] {
        assert!(
            home.evenkeel(&format!("curves module {new} -o no.zip")).fails(2).contains(said),
            "{new}"
        );
    }
    assert!(!home.join("no.zip").exists());
    home.evenkeel("curves module engine-wins -o e.zip").succeeds();
    assert!(
        std::fs::read(home.join("e.zip"))
            .unwrap()
            .windows(24)
            .any(|name| name == b"engine_configuration.xml")
    );
}
