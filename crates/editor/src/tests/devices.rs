//! The Curves view's way from a device's folder and a table to a patch or a module.

use std::fs;

use evenkeel_dsp::volume::Step;

use super::*;

const VOLUMES: &str = include_str!("../../../../tests/inputs/devices/sku/audio_policy_volumes.xml");
const POLICY: &str =
    include_str!("../../../../tests/inputs/devices/sku/sku_a/audio_policy_configuration.xml");

impl Rig {
    fn write(&self, name: &str, text: &str) {
        let path = self.folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        String::from_utf8_lossy(&fs::read(self.folder.path().join(name)).unwrap()).into_owned()
    }

    fn device_job(&mut self, job: &str, file: &str) {
        self.click("Tune");
        self.in_dialog(job, file);
        while self.shows("Reading the file") {
            self.ui.step();
        }
        self.rest();
    }
}

#[test]
fn a_table_is_fitted_to_a_folder_and_becomes_a_patch_and_a_module() {
    let mut rig = Rig::new(Layout::Stereo, "Curves");
    rig.write("tree/audio_policy_volumes.xml", VOLUMES);
    for sku in ["a", "b"] {
        rig.write(&format!("tree/{sku}/audio_policy_configuration.xml"), POLICY);
    }
    let sku = std::path::Path::new("b").join("audio_policy_configuration.xml");
    rig.device_job("Open a folder…", "tree");
    rig.click(sku.to_str().unwrap());
    let opened = rig.host.shared.curves();
    assert_eq!(opened.table.entries().count(), 5);

    rig.write("steps.csv", "Step;Attenuation\n1;24\n2;20\n3;6\n4;0");
    rig.device_job("Fit a table…", "steps.csv");
    rig.ui.get_by_role_and_label(egui::Role::Button, "dB").click();
    rig.rest();
    assert_eq!(rig.points(), [(1, -2400), (25, -2400), (50, -2000), (75, -600), (100, 0)]);
    assert_eq!(rig.host.shared.curves().level(&rig.host.values()).steps.max(), Step(4));
    rig.click("Undo");
    assert_eq!(rig.host.shared.curves(), opened);
    rig.click("Redo");

    rig.device_job("Make a patch…", "tree/a");
    rig.in_dialog("Save…", "out.patch");
    assert!(rig.read("out.patch").contains("+    <point>50,-2000</point>"));
    assert!(rig.shows("media_vol_steps=4") && rig.read("tree/audio_policy_volumes.xml") == VOLUMES);
    rig.click("Close");
    rig.device_job("Save a module…", "out.zip");
    assert!(
        rig.shows("To undo it")
            && rig.read("out.zip").contains("system/vendor/etc/audio_policy_volumes.xml")
    );
    rig.click("Close");
    rig.device_job("Make a patch…", "tree/a");
    rig.click("Change the files");
    assert!(rig.read("tree/audio_policy_volumes.xml").contains("<point>50,-2000</point>"));
}

#[test]
fn the_number_of_steps_that_is_set_goes_into_the_export() {
    let mut rig = Rig::new(Layout::Stereo, "Curves");
    rig.automate(Id::VolumeSteps, 30.0);
    rig.in_dialog("Save XML…", "out.xml");
    assert!(rig.read("out.xml").contains("ro.config.media_vol_steps=30"));
}
