//! The types for what C# has and serde lacks.

use crate::{type_names, vector};
use polywire::Dynamic;
use polywire::icepack::{
    DateTime, DateTimeKind, Decimal, Guid, TimeSpan, TypeName, from_bytes, to_bytes,
};
use polywire_conformance::icepack::declared::Stamp;
use std::time::{Duration, SystemTime};

#[test]
fn a_stamp_from_csharp_converts_to_rusts_own_types() {
    let stamp: Stamp = from_bytes(vector("framework/datetime_timespan_guid")).unwrap();
    let expected: chrono::DateTime<chrono::Utc> = "2024-12-15T10:30:00Z".parse().unwrap();
    assert_eq!(SystemTime::try_from(stamp.at).unwrap(), SystemTime::from(expected));
    assert_eq!(DateTime::try_from(SystemTime::from(expected)).unwrap(), stamp.at);
    assert_eq!(Duration::try_from(stamp.span).unwrap(), Duration::from_secs(90));
    let text = "00112233-4455-6677-8899-aabbccddeeff";
    assert_eq!(uuid::Uuid::from_bytes(stamp.id.into()), text.parse::<uuid::Uuid>().unwrap());
    assert_eq!(stamp.id.to_string(), text);
}

#[test]
fn conversions_that_would_change_a_time_fail() {
    assert!(SystemTime::try_from(DateTime::new(1, DateTimeKind::Local).unwrap()).is_err());
    assert!(DateTime::new(u64::MAX >> 2, DateTimeKind::Utc).is_err());
    assert!(Duration::try_from(TimeSpan::new(-1)).is_err());
    assert!(TimeSpan::try_from(Duration::MAX).is_err());
    let early = SystemTime::UNIX_EPOCH - Duration::from_nanos(150);
    let rounded = SystemTime::try_from(DateTime::try_from(early).unwrap()).unwrap();
    assert_eq!(rounded, SystemTime::UNIX_EPOCH - Duration::from_nanos(200));
}

#[test]
fn a_decimal_agrees_with_rust_decimal() {
    for text in
        ["0", "-0.001", "1.10", "79228162514264337593543950335", "-7.9228162514264337593543950335"]
    {
        let (ours, theirs): (Decimal, rust_decimal::Decimal) =
            (text.parse().unwrap(), text.parse().unwrap());
        assert_eq!((ours.mantissa(), ours.scale()), (theirs.mantissa(), theirs.scale()));
        assert_eq!(ours.to_string(), text);
        assert_eq!(ours.to_f64(), text.parse::<f64>().unwrap());
    }
}

#[test]
fn malformed_text_is_refused() {
    let too_fine = format!("0.{}", "0".repeat(29));
    for text in ["", "-", ".", "1e3", "+1", "1.2.3", "79228162514264337593543950336", &too_fine] {
        assert!(text.parse::<Decimal>().is_err(), "{text}");
    }
    for text in ["", "00112233445566778899aabbccddeeff", "+0112233-4455-6677-8899-aabbccddeeff"] {
        assert!(text.parse::<Guid>().is_err(), "{text}");
    }
}

#[test]
fn they_survive_json_and_dynamic_positions() {
    type All = (Decimal, Guid, DateTime, TimeSpan, TypeName);
    let time = DateTime::new(5, DateTimeKind::Local).unwrap();
    let all: All =
        (Decimal::from(-3), 1u128.into(), time, TimeSpan::new(-7), "T".to_owned().into());
    let json = serde_json::to_string(&all).unwrap();
    assert!(json.starts_with(r#"["-3","00000000-0000-0000-0000-000000000001","#), "{json}");
    assert_eq!(serde_json::from_str::<All>(&json).unwrap(), all);
    let dynamic = Dynamic::from(all);
    assert_eq!(from_bytes::<Dynamic<All>>(&to_bytes(&dynamic).unwrap()).unwrap(), dynamic);
}

#[test]
fn a_type_name_comes_back_as_it_was_spelled() {
    let names =
        ["Far.Away, Else", "System.Int32, mscorlib"].map(|name| TypeName::from(name.to_owned()));
    let bytes = to_bytes(&names).unwrap();
    assert_eq!(type_names(&bytes)[2..], ["Far.Away", "System.Int32"]);
    assert_eq!(from_bytes::<[TypeName; 2]>(&bytes).unwrap(), names);
}
