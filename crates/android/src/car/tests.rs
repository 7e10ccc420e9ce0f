//! A car's files and dumps, and its export. `tests/command/cars.rs` has the command, and AOSP's own car.

use super::*;
use crate::tests::{damaged, open_in_folder};
use crate::{Content, Extent, Import, Severity, export, paste, report};

const CAR: &str = include_str!("../../../../tests/inputs/car/car_audio_configuration.xml");
const POLICY: &str = include_str!("../../../../tests/inputs/car/audio_policy_configuration.xml");
const DUMP: &str = include_str!("../../../../tests/inputs/dumpsys-car-service.txt");

fn open(car: &str, policy: &str) -> Result<Import, crate::ReadError> {
    open_in_folder(&[("car_audio_configuration.xml", car), (POLICY_FILE, policy)])
}

fn pasted(text: &str) -> Import {
    match paste(text, None) {
        Ok(Content::Table(import)) => import,
        other => panic!("{other:?}"),
    }
}

fn millibels(table: &CurveTable, stream: &str) -> Vec<i32> {
    let playing = table.resolve(stream, "headset");
    let levels = playing.steps.iter().map(|step| playing.curve.level(step, playing.steps));
    levels.map(|level| (level.0 * 100.0).round() as i32).collect()
}

fn errors(import: &Import) -> String {
    let mut findings = import.check(Step(0));
    findings.retain(|finding| finding.rule.severity == Severity::Error);
    report(&findings, true)
}

#[test]
fn check_names_what_the_car_service_would_refuse() {
    assert_eq!(errors(&open(CAR, POLICY).unwrap()), "");
    let guide = r#"minValueMB="-4000" maxValueMB="0" defaultValueMB="-1000" stepValueMB="200""#;
    for (old, new, expected) in [
        (r#"BUS" address="guide""#, r#"BUS" address="other""#, "no device port"),
        (r#""-1200" stepValueMB="150""#, r#""-1200" stepValueMB="300""#, "chimes has steps of 300"),
        (r#"<context context="call"/></device>"#, "</device>", "call in the zone \"front\""),
        (
            r#""voice_command"/><context context="call"/></d"#,
            r#""music"/></d"#,
            "on cabin and guide",
        ),
        (r#"<device address="rear">"#, r#"<device address="guide">"#, "two groups or zones"),
        (r#" isPrimary="true""#, "", "there are 0"),
        (r#"version="2""#, r#"version="1""#, "emergency needs version 2"),
        (r#"version="2""#, r#"version="3""#, "zoneConfig"),
        (guide, &guide.replace("200", "0"), "must be above 0"),
        (guide, &guide.replace("200", "300"), "whole number of steps"),
        (guide, &guide.replace("-1000", "-1100"), "not on a step"),
        (r#"JOINT" minValueMB="-4000""#, r#"RAMP" minValueMB="-4000""#, "no joint gain"),
    ] {
        let found = errors(&open(&CAR.replace(old, new), &POLICY.replace(old, new)).unwrap());
        assert!(found.contains(expected), "{expected}: {found}");
    }
}

#[test]
fn what_the_service_refuses_in_zones_and_configurations_is_an_error() {
    let config = |name: &str, bus: &str| {
        format!(
            "<zoneConfig name='{name}' isDefault='true'><volumeGroups><group><device address='{bus}'>\
             <context context='all'/></device></group></volumeGroups></zoneConfig>"
        )
    };
    let car = format!(
        "<carAudioConfiguration version='4'><oemContexts><oemContext name='all'><audioAttributes>\
         <usage value='AUDIO_USAGE_MEDIA'/></audioAttributes></oemContext></oemContexts>\
         <activationVolumeConfigs><activationVolumeConfig name='soft'><activationVolumeConfigEntry \
         maxActivationVolumePercentage='90'/></activationVolumeConfig></activationVolumeConfigs>\
         <mirroringDevices><mirroringDevice address='chimes'/></mirroringDevices><zones>\
         <zone isPrimary='true' occupantZoneId='0'><zoneConfigs>{}</zoneConfigs></zone>\
         <zone audioZoneId='1' occupantZoneId='2'><zoneConfigs>{}</zoneConfigs><inputDevices/></zone>\
         </zones></carAudioConfiguration>",
        config("a", "cabin"),
        config("b", "rear")
    );
    assert_eq!(errors(&open(&car, POLICY).unwrap()), "");
    for (old, new, expected) in [
        ("version='4'", "version='5'", "must be 1 to 4"),
        ("version='4'", "version='2'", "mirroringDevices needs version 3"),
        ("audioZoneId='1'", "", "need an audioZoneId"),
        ("audioZoneId='1'", "audioZoneId='-1'", "no whole number"),
        ("audioZoneId='1'", "audioZoneId='0'", "the primary zone's"),
        ("occupantZoneId='2'", "occupantZoneId='0'", "two zones have"),
        ("name='b'", "name='a'", "there twice"),
        ("name='b' isDefault='true'", "name='b'", "0 are"),
        ("<group>", "<group activationConfig='loud'>", "not defined"),
        ("'90'", "'101'", "0 to 100"),
        ("address='rear'", "type='TYPE_IP'", "no type of output"),
        ("address='chimes'", "address='boot'", "no device port"),
        (
            "<inputDevices/>",
            "<inputDevices><inputDevice address='mic'/></inputDevices>",
            "an input",
        ),
        ("<usage value='AUDIO_USAGE_MEDIA'/>", "", "no audioAttributes"),
    ] {
        let found = errors(&open(&car.replace(old, new), POLICY).unwrap());
        assert!(found.contains(expected), "{expected}: {found}");
    }
}

#[test]
fn moving_a_curves_last_point_gives_its_whole_group_that_many_steps() {
    let Import { mut table, dialect, .. } = open(CAR, POLICY).unwrap();
    let curve = Curve::new([Point::new(0, -4500), Point::new(20, -1500)]).unwrap();
    dialect.edit(&mut table, ("music", "headset"), curve);
    let xml = export(&table, &dialect, Extent::Whole).unwrap().xml;
    for min in [-4500, -3000] {
        assert!(xml.contains(&format!(r#"minValueMB="{min}" maxValueMB="-1500""#)), "{xml}");
    }
}

#[test]
fn a_stored_car_with_high_gains_plays_as_it_was_stored() {
    let car = open(CAR, &POLICY.replace(r#"maxValueMB="300""#, r#"maxValueMB="3000""#)).unwrap();
    assert_eq!(millibels(&car.table, "music").last(), Some(&0));
    let stored =
        serde_json::to_string(&car.dialect.car).unwrap().replace(r#","lowered_by":3000"#, "");
    let released: Car = serde_json::from_str(&stored).unwrap();
    assert_eq!(millibels(&released.table(), "music")[0], -4500);
}

#[test]
fn the_default_configuration_plays_and_a_makers_contexts_go_by_usage() {
    let config = |name: &str, attributes: &str, device: &str| {
        format!(
            "<zoneConfig name='{name}' {attributes}><volumeGroups><group><device {device}>\
             <context context='OEM_Radio'/></device></group></volumeGroups></zoneConfig>"
        )
    };
    let configs = config("other", "", "address='rear'")
        + &config("earphones", "", "type='TYPE_BLUETOOTH_A2DP'")
        + &config("usual", "isDefault='true'", "address='guide'");
    let car = format!(
        "<carAudioConfiguration version='4'><oemContexts><oemContext name='OEM_RADIO'><audioAttributes>\
         <usage value='AUDIO_USAGE_MEDIA'/></audioAttributes></oemContext></oemContexts>\
         <zones><zone name='all' isPrimary='true'><zoneConfigs>{configs}</zoneConfigs></zone></zones>\
         </carAudioConfiguration>"
    );
    let import = open(&car, POLICY).unwrap();
    assert_eq!(errors(&import), "");
    assert_eq!(import.dialect.car.unwrap().zone_names(), ["all", "all: other"]);
    for stream in ["music", "oem_radio", "tts", "ring"] {
        assert_eq!(millibels(&import.table, stream)[..2], [-4000, -3800], "{stream}");
    }
}

#[test]
fn a_dump_gives_the_levels_of_the_files_in_each_form() {
    let files = open(CAR, POLICY).unwrap().dialect.car.unwrap();
    let of_android_11: String = DUMP
        .split_inclusive('\n')
        .filter(|line| !line.contains("ZoneConfig") && !line.contains("Step size"))
        .collect();
    let mut of_android_10 = of_android_11.clone();
    for (number, bus) in ["cabin", "chimes", "guide", "rear"].into_iter().enumerate() {
        of_android_10 = of_android_10
            .replace(&format!("Address: {bus}"), &format!("Bus: {number}"))
            .replace(&format!("Device({bus})"), &format!("Bus({number}: {bus})"));
    }
    let on_one_line = DUMP.split_whitespace().collect::<Vec<_>>().join(" ");
    let in_report = format!("DUMP OF SERVICE car_service:\n{DUMP}")
        + include_str!("../../../../tests/inputs/bugreport.txt");
    for dump in [DUMP, &of_android_11, &of_android_10, &on_one_line, &in_report] {
        let car = pasted(dump).dialect.car.unwrap();
        assert_eq!(car.zone_names(), ["front", "rear"]);
        for (zone, stream) in [(0, "music"), (0, "ring"), (0, "navigation"), (1, "music")] {
            let [ours, theirs] = [&car, &files].map(|car| car.in_zone(zone).table());
            assert_eq!(millibels(&ours, stream), millibels(&theirs, stream), "{stream}\n{dump}");
        }
    }
    let on_curves = in_report.replace("for volume? false", "for volume? true");
    assert_eq!(pasted(&on_curves).dialect.car, None);
}

fn edited(stream: &str, points: &[(u16, i32)]) -> Result<String, String> {
    let Import { mut table, dialect, .. } = open(CAR, POLICY).unwrap();
    let points = points.iter().map(|&(index, level)| Point::new(index, level));
    let owner = table.curve_owner(stream).to_owned();
    let curve = Curve::new(points).unwrap();
    for sharer in dialect.car.iter().flat_map(|car| car.streams_sharing_bus(&owner)) {
        table.insert(sharer, CurveTable::BUS_DEVICE, curve.clone());
    }
    table.insert(&owner, CurveTable::BUS_DEVICE, curve);
    export(&table, &dialect, Extent::Whole).map(|export| export.xml)
}

#[test]
fn an_edit_becomes_a_gain_or_is_refused_with_the_reason() {
    let xml = edited("accessibility", &[(0, -5000), (20, -200)]).unwrap();
    let gain = r#"minValueMB="-5000" maxValueMB="-200" defaultValueMB="-1160" stepValueMB="240""#;
    assert!(xml.contains(gain), "{xml}");
    let xml = edited("alarm", &[(0, -3600), (6, -3600), (26, -600), (32, -600)]).unwrap();
    assert!(xml.contains(r#"minValueMB="-3600" maxValueMB="-600""#), "{xml}");
    for (points, expected) in [
        (&[(0, -4000), (10, -1000), (20, 0)][..], "step 1 is -37.00 dB"),
        (&[(0, -4010), (20, 0)], "200.50 mB each"),
        (&[(1, -4000), (20, 0)], "step 0 is silent"),
        (&[(0, 0), (20, -4000)], "it falls"),
    ] {
        let refusal = edited("navigation", points).unwrap_err();
        assert!(refusal.contains(expected) && refusal.contains("bus guide"), "{refusal}");
    }
}

#[test]
fn random_gains_play_their_steps_and_survive_an_export() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..40 {
        let mut car = open(CAR, POLICY).unwrap().dialect.car.unwrap();
        let (step, count) = (random.i32(1..200), random.i32(1..=90));
        let min = random.i32(-20_000..=2_400 - step * count);
        let (from, to) = (random.i32(0..count), count);
        let gain = |from, to| {
            let [min, max] = [from, to].map(|number: i32| min + step * number);
            BusGain { min, max, default: max, step }
        };
        let buses = &mut car.zones[0].groups[0].buses;
        (buses[0].gain, buses[1].gain) = (gain(0, count), gain(from, to));
        let (table, mut original) = (car.table(), open(CAR, POLICY).unwrap().dialect);
        let wanted = |lowest| (0..=count).map(move |number: i32| min + step * number.max(lowest));
        assert!(wanted(0).eq(millibels(&table, "music")));
        assert!(wanted(from).eq(millibels(&table, "ring")));
        // Once as edits of the first car, and once as a car of its own.
        for _ in 0..2 {
            let xml = export(&table, &original, Extent::Whole).unwrap().xml;
            let again = open(CAR, &xml).unwrap();
            assert_eq!((errors(&again), &again.table), (String::new(), &table));
            original.car = Some(car.clone());
        }
    }
}

#[test]
fn damage_never_panics_and_a_cut_dump_gives_no_other_gain() {
    let mut random = fastrand::Rng::with_seed(1);
    let exercise = |import: Import| {
        import.check(Step(0));
        let _ = export(&import.table, &import.dialect, Extent::Whole);
        let _ = export(CurveTable::built_in(), &import.dialect, Extent::Whole);
    };
    let numbers = ["0", "-1", "2147483647", "-2147483648", "1e99", "7", "", "x"];
    for _ in 0..150 {
        let parts = POLICY.split('"').map(|part| match part.parse::<i32>() {
            Ok(_) if random.u8(..6) == 0 => numbers[random.usize(..numbers.len())],
            _ => part,
        });
        let policy = parts.collect::<Vec<_>>().join("\"");
        let values: Vec<&str> = CAR.split('"').skip(1).step_by(2).collect();
        let parts = CAR.split('"').enumerate().map(|(index, part)| {
            if index % 2 == 1 && random.u8(..12) == 0 {
                values[random.usize(..values.len())]
            } else {
                part
            }
        });
        let car = parts.collect::<Vec<_>>().join("\"");
        open(&car, &policy).into_iter().for_each(exercise);
        open(&damaged(CAR, &mut random), POLICY).into_iter().for_each(exercise);
        read_dump("d", &damaged(DUMP, &mut random), 1).into_iter().for_each(exercise);
    }
    let buses = |import: Import| {
        let zones = import.dialect.car.into_iter().flat_map(|car| car.zones);
        zones.flat_map(|zone| zone.groups).flat_map(|group| group.buses).collect::<Vec<_>>()
    };
    let whole = buses(pasted(DUMP));
    for end in (0..DUMP.len()).step_by(7) {
        let cut = read_dump("d", &DUMP[..end], 1).into_iter().flat_map(buses);
        cut.for_each(|bus| assert!(whole.contains(&bus), "{bus:?}"));
    }
}

#[test]
fn a_damaged_stored_car_never_panics() {
    let stored = serde_json::to_string(&open(CAR, POLICY).unwrap().dialect.car).unwrap();
    for (old, new) in [(":150", ":0"), (":150", ":-150"), ("-4500", "2147483647"), (":0}", ":9}")] {
        let car: Car = serde_json::from_str(&stored.replace(old, new)).unwrap();
        assert_ne!(serde_json::to_string(&car).unwrap(), stored);
        let _ = (car.export(&car.table()), car.why_no_gain(CurveTable::built_in(), "music"));
    }
}
