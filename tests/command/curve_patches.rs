//! `curves patch`, held to `patch` and `git apply`.

use rig::command::{Home, Run};
use rig::reference::shared;
use serde_json::Value;

use crate::devices::{levels, with_devices};

const VOLUMES: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>
<!-- © Acme -->
<volumes>
\t<volume stream=\"AUDIO_STREAM_MUSIC\" deviceCategory=\"DEVICE_CATEGORY_HEADSET\"
\t        ref=\"SOFT\" />
\t<volume stream='AUDIO_STREAM_MUSIC' deviceCategory='DEVICE_CATEGORY_SPEAKER'>
\t\t<point>1,-5000</point> <!-- by ear -->
\t\t<point>33,-3000</point>
\t\t<point>100,0</point>
\t</volume>
\t<volume stream=\"AUDIO_STREAM_MUSIC\" deviceCategory=\"DEVICE_CATEGORY_EARPIECE\" ref=\"SOFT\"/>
\t<reference name=\"SOFT\"><point>1,-4000</point><point>100,-1000</point></reference>
</volumes>";

const PATCHED: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>
<!-- © Acme -->
<volumes>
\t<volume stream=\"AUDIO_STREAM_MUSIC\" deviceCategory=\"DEVICE_CATEGORY_HEADSET\">
\t\t<point>1,-4400</point>
\t\t<point>100,-1000</point>
\t</volume>
\t<volume stream='AUDIO_STREAM_MUSIC' deviceCategory='DEVICE_CATEGORY_SPEAKER'>
\t\t<point>1,-5500</point> <!-- by ear -->
\t\t<point>50,-3000</point>
\t\t<point>100,0</point>
\t</volume>
\t<volume stream=\"AUDIO_STREAM_MUSIC\" deviceCategory=\"DEVICE_CATEGORY_EARPIECE\" ref=\"SOFT\"/>
\t<volume stream=\"AUDIO_STREAM_MUSIC\" deviceCategory=\"DEVICE_CATEGORY_&quot;&lt;A&amp;\">
\t\t<point>0,-900</point>
\t</volume>
\t<reference name=\"SOFT\"><point>1,-4000</point><point>100,-1000</point></reference>
</volumes>";

/// Patches copies of `old` in each of the three ways, which must agree, and leaves one as `patched`.
fn apply(home: &Home) {
    home.shell(
        "rm -rf patched git own && for copy in patched git own; do cp -r old $copy; done
         evenkeel curves patch old new.xml > p.diff
         patch -p1 --fuzz 0 -d patched < p.diff
         (cd git && git apply ../p.diff)
         evenkeel curves patch own new.xml --write | cmp - p.diff
         diff -r patched git && diff -r patched own",
    )
    .succeeds();
}

fn list(home: &Home, named: &str) -> Vec<Value> {
    let listed = home.evenkeel(&format!("curves list {named} --format json")).succeeds();
    let mut curves: Vec<Value> = serde_json::from_str(&listed).unwrap();
    curves.sort_by_key(|curve| format!("{} {}", curve["stream"], curve["device"]));
    curves
}

#[test]
fn only_what_changed_is_touched_in_any_encoding() {
    let encodings: [fn(&str) -> Vec<u8>; 4] = [
        |text| text.into(),
        |text| format!("\u{feff}{}", text.replace('\n', "\r\n")).into(),
        |text| text.replace("UTF-8", "ISO-8859-1").chars().map(|letter| letter as u8).collect(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ];
    for (encoded, folder) in encodings.into_iter().zip(["audio", "a b", "\"q\\", "é"]) {
        let (home, file) = (Home::default(), format!("{folder}/audio_policy_volumes.xml"));
        home.write(&format!("old/{file}"), encoded(VOLUMES));
        home.write("new.xml", PATCHED);
        home.shell("evenkeel curves export new.xml -o - > flat.xml && mv flat.xml new.xml")
            .succeeds();
        apply(&home);
        assert!(
            std::fs::read(home.join("patched").join(file)).unwrap() == encoded(PATCHED),
            "{}",
            folder
        );
    }
}

#[test]
fn steps_go_into_the_trees_property_its_overlay_or_its_group() {
    let home = with_devices();
    home.run("mv sku old");
    let property =
        |steps| format!("# ro.config.media_vol_steps=9\nro.config.media_vol_steps={steps}\n");
    home.write("old/vendor.prop", property(25));
    assert_eq!(levels(&home, "old").len(), 26);
    // A file alone does not know the number, so its export leaves that as it is.
    home.evenkeel("curves export old/audio_policy_volumes.xml -o new.xml").succeeds();
    assert_eq!(home.evenkeel("curves patch old new.xml").succeeds(), "");
    home.write("15.csv", home.evenkeel("curves steps --format csv").succeeds());
    for (table, steps) in [("30-steps.csv", 30), ("15.csv", 15)] {
        home.evenkeel(&format!("curves fit {table} old -o new.xml")).succeeds();
        apply(&home);
        assert_eq!(home.read("patched/vendor.prop"), property(steps));
        assert_eq!(list(&home, "patched"), list(&home, "new.xml"));
    }
    // The file never names ring, which so far has played music's curves. A dump would list them.
    home.write("ring.xml", home.read("old/audio_policy_volumes.xml").replace("MUSIC", "RING"));
    home.run("cp old/default_volume_tables.xml .");
    assert_eq!(home.evenkeel("curves patch old ring.xml").succeeds(), "");
    let said = home.evenkeel("curves patch old 7-steps.csv --stream ring --write").outcome().stderr;
    assert!(said.contains("config_audio_ring_vol_steps set to 7"), "{said}");
    let overlay = |steps| {
        format!(
            "<resources><integer name=\"config_audio_ring_vol_steps\">{steps}</integer></resources>"
        )
    };
    home.write("old/res/values/config.xml", overlay(7));
    home.evenkeel("curves patch old 30-steps.csv --stream ring --write").succeeds();
    assert_eq!(home.read("old/res/values/config.xml"), overlay(30));
    assert_eq!(
        levels(&home, "old --stream ring --device headset --volume-steps 25"),
        levels(&home, "old --device headset")
    );

    home.evenkeel("curves patch engine-wins 30-steps.csv --write").succeeds();
    assert_eq!(levels(&home, "engine-wins"), levels(&home, "30-steps.csv"));
}

#[test]
fn a_tree_on_stock_curves_gets_a_file_and_what_cannot_be_patched_is_refused() {
    let home = with_devices();
    home.shell("mv stock-table-not-in-tree old && rm old/audio_policy_volumes.xml").succeeds();
    home.evenkeel("curves export old -o new.xml").succeeds();
    assert_eq!(home.evenkeel("curves patch old new.xml").succeeds(), "");
    home.evenkeel("curves fit 30-steps.csv old -o new.xml").succeeds();
    apply(&home);
    assert_eq!(list(&home, "patched"), list(&home, "new.xml"));
    for (words, said) in [
        ("engine-wins/audio_policy_volumes.xml new.xml", "ignores"),
        ("engine-wins new.xml", "plays volume groups"),
        ("7-steps.csv new.xml", "own files"),
        ("old 7-steps.csv --include sku --write", "outside the device's folder"),
    ] {
        assert!(home.evenkeel(&format!("curves patch {words}")).fails(2).contains(said), "{words}");
    }
}

#[test]
fn a_seeded_edit_of_every_real_tree_applies_and_moves_no_other_curve() {
    let Some(folder) = shared("android-volumes") else { return };
    let mut trees: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    // These hold no curves, are ill-formed, or are two devices.
    let others = ["SOURCES.tsv", "aosp-car-volume-groups", "asus-sake-malformed", "lge-judyp"];
    trees.retain(|tree| !others.iter().any(|name| tree.ends_with(name)));
    trees.sort();
    assert_eq!(trees.len(), 19);
    let mut random = fastrand::Rng::with_seed(1);
    for tree in trees {
        let home = Home::default();
        home.shell(r#"cp -r --no-preserve=mode "$0" old"#).arg(&tree).succeeds();
        home.evenkeel("curves export old -o new.xml").succeeds();
        assert_eq!(home.evenkeel("curves patch old new.xml").succeeds(), "", "{tree:?}");
        let before = list(&home, "old");
        let edited = random.choice(&before).unwrap();
        let rows =
            (1..=random.u8(2..=100)).map(|step| format!("{step},{}\n", random.i32(-9000..0)));
        home.write("t.csv", format!("Step,mB\n{}", rows.collect::<String>()));
        let [stream, device] = ["stream", "device"].map(|key| edited[key].as_str().unwrap());
        home.evenkeel(&format!(
            "curves fit t.csv old --stream {stream} --device {device} -o new.xml"
        ))
        .succeeds();
        apply(&home);
        let after = list(&home, "patched");
        assert_eq!(after, list(&home, "new.xml"), "{tree:?}");
        let moved = before.iter().zip(&after).filter(|(old, new)| old["points"] != new["points"]);
        assert_eq!(moved.map(|(old, _)| old).collect::<Vec<_>>(), [edited], "{tree:?}");
    }
}
