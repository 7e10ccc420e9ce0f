//! Points and tables of steps, as people write and save them.

use evenkeel_dsp::volume::Point;

use super::*;

fn read(text: &str, device: &str, unit: Option<Unit>) -> Result<Levels, ReadError> {
    Sheet::of_text("t", text, unit).levels("music", device)
}

#[test]
fn every_usual_way_to_write_points_reads_the_same() {
    let expected = Levels::Points(Curve::new([Point::new(1, -5850), Point::new(100, 0)]).unwrap());
    for text in [
        "1,-5850\n100,0",
        "index, level\n\n 1 , -5850 \n100, 0\n,\n",
        "1;-5850;\n100;0;",
        "1\t\u{2212}5850\n100\t0",
        "1 -5850 # the lowest\n100 0",
        "1,-5850 100,0",
        "1;-5 850\n100;0",
        "1,-5\u{202f}850 100,0",
        "1 -5 850\n100 0",
        "Pixel 7\nVersion, 2\n1,-5850\n100,0",
        "1,-5850;100,0",
        "\"1\",\"-5850\"\n\"100\",\"0\"",
        "1, -58.5 dB\n100, 0",
        "My curve\nIndex;Level (dB)\n1;-58,5\n100;0",
        "index,level_db\n1,\"-58,5\"\n100,0",
        "millibel,index\n-5850,1\n0,100",
        "note,index,dB,gain,step\n\"low, very\",1,-58.5,0.001,1\ntop,100,0,1,15",
        "note, index, dB\n\"a \"\"low\"\", one\", 1, \"-58,5\"\ntop, 100, 0",
        "1 -58,50dB\n100 0dB",
        "No.,Index,Attenuation (dB)\n1,1,58.5\n2,100,0",
        "Index,1,100\nmB,-5850,0",
        "Percent,dB\n0,Mute\n1,-58.5\n100,0",
    ] {
        assert_eq!(read(text, "speaker", None).as_ref(), Ok(&expected), "{text}");
    }
}

#[test]
fn every_usual_way_to_save_steps_reads_the_same() {
    let expected = Levels::Steps(vec![None, Some(-4050), Some(-2000), Some(0)]);
    for text in [
        "Step,dB\n1,-40.5\n2,-20\n3,0",
        "Acme X1\nVersion;2\n\nStufe;Pegel (dB);\n3;0;\n2;-20,0;\n1;\u{2212}40,5;\n0;Mute;\n;;\nSigned: A. Person",
        "Level\tGain\n0\toff\n1\t-40.5 dB\n2\t-20 dB\n3\t0 dB",
        "dB,Percent,Linear gain,Volume level,Index\n-40.5,33,0.009,1,33\n-20,67,0.1,2,66\n0,100,1,3,100",
        "Step,Attenuation (dB)\n0,-inf\n1,40.5\n2,20\n3,0",
        "Music\nStep,0,1,2,3\nSpeaker (dB),,-30,-10,0\nHeadphones (dB),,-40.5,-20,0",
        "Step,Headset (dB),Speaker (dB)\n1,-40.5,-30\n2,-20,-20\n3,0,-10\n4,,0",
        "Step,Speaker,Headset\n,dB,dB\n1,-30,-40.5\n2,-10,-20\n3,0,0",
        "Levels in dB\nStep,Ring,Media\n1,-30,-40.5\n2,-10,-20\n3,0,0",
        "Device,Step,dB\nSpeaker,1,-30\n,2,0\nHeadset,1,-40.5\n,2,-20\n,3,0",
        "step,db,gain\n0,,0\n1,-40.5,0.009\n2,-20,0.1\n3,0,1",
        "step      dB      gain\n   0  silent  0.000000\n   1  -40.50  0.009441  ##\n   2  -20.00  0.100000  ###\n   3    0.00  1.000000  ####",
        "| Step | dB | mB |\n|---|--:|--:|\n| 1 | -40.5 | -4050 |\n| 2 | -20 | -2000 |\n| 3 (max) | 0 | 0 |",
        "Step Gain (dB)\n1 -40.5\n2 -20 dB\n3 0",
        "\"Volume\nstep\",\"Gain\n[dB]\"\n\"Step 1\",\"-40,5\"\n\"Step 2\",\"-20\"\n\"Step 3\",\"0\"",
        "音量,dB\n1,-40.5\n2,-20\n3,0",
        "0,Mute\n1,-4050\n2,-2000\n3,0",
    ] {
        assert_eq!(read(text, "headset", None).as_ref(), Ok(&expected), "{text}");
    }
    let bare = Sheet::of_text("t", "1;-40,5\n2;-20\n3;0", Some(Unit::Decibel));
    assert!(matches!(bare.levels("music", "speaker"), Ok(Levels::Points(_))));
    assert_eq!(bare.expecting_steps().levels("music", "speaker"), Ok(expected));
}

#[test]
fn levels_that_could_be_either_get_a_question() {
    for text in ["Step,Gain\n1,-58\n2,0", "# made at -3 dB\n1,-58\n100,0"] {
        assert_eq!(read(text, "speaker", None), Err(ReadError::UnitNeeded("t".into())));
    }
    for (unit, level) in [(Unit::Decibel, -5800), (Unit::Millibel, -58)] {
        let curve = Curve::new([Point::new(1, level), Point::new(100, 0)]).unwrap();
        assert_eq!(read("1,-58\n100,0", "speaker", Some(unit)), Ok(Levels::Points(curve)));
    }
}

#[test]
fn what_could_be_misread_is_refused_with_its_line() {
    for (text, cause) in [
        ("1,-5800\n20,loud\n", "t:2: \"20,loud\" is not"),
        ("1,-58OO\n20,-4000\n", "t:1: "),
        ("l,-5800\n20,-4000", "t:1: "),
        ("index;level\nO;-58,5 dB\n20;-40", "t:2: "),
        ("l 0\n20 -4000", "t:1: "),
        ("1,-5800\nend", "t:2: "),
        ("1,-5800,3", "t:1: "),
        ("index\tmB\n1\t-5,800", "t:2: write millibels with no thousands"),
        ("1,-300 dB", "t:1: level -300 dB is outside"),
        ("hello", "holds no curves"),
        ("1,-48,20,0.004\n2,-30,40,0.032", "t:1: there are more than two columns"),
        ("Step,dB\n1,-40,5\n2,-20\n3,0", "t:2: its figures do not line up"),
        ("Step,dB\n1,-40\n2,-20\n\n3,-1O\n4,0", "t:5: the level at 3"),
        ("Step,dB\n1,-40\n2,-20\n3,\n4,0", "t:4: the level at 3"),
        ("Step,dB\n1,-40\n2,-20\n3,-10\nA,0", "t:5: \"A\" is not a step"),
        ("Level,Index,dB\nl,25,-40\n2,50,-20\n3,75,-10\n4,100,0", "t:2: \"l\" is not a step"),
        ("Step,dB\n1,-40\n5,-20\n10,0", "step 2 is missing"),
        ("Step,dB\n1,-40\n2,0\nStep,dB\n1,-30\n2,0", "step 1 is there twice"),
        ("Step,Old (dB),New (dB)\n1,-40,-30\n2,0,0", "keep one column"),
        ("Step,Headset (dB),Earpiece (dB)\n1,-40,-30\n2,0,0", "--device"),
        ("Step,Linear gain\n1,0.1\n2,1", "no column holds levels"),
        ("Step,dB\n1;-40\n2;-20\n3;0 dB", "do not line up"),
    ] {
        let error = read(text, "speaker", None).unwrap_err().to_string();
        assert!(error.contains(cause), "{text}: {error}");
    }
}
