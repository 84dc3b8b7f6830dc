//! Compares values that are trees: SSZ in place, and the other formats as the JSON that `decode` prints.

use super::{Report, by_name, key_step, paired};
use crate::json::{self, Json, fit};
use polywire::reflect::{Kind, Node};
use polywire::ssz::View;
use std::io::{self, Write};

/// Equal values have equal bytes, so only what differs is looked into, and nothing is decoded.
pub fn views(
    node: Node<'_>,
    old: &View<'_>,
    new: &View<'_>,
    report: &mut Report<'_>,
) -> io::Result<()> {
    if old.as_bytes() == new.as_bytes() {
        return Ok(());
    }
    let inner = node.part(0).map(|part| part.node());
    match (node.kind(), inner, old.iter(), new.iter()) {
        (Kind::Shared, Some(target), ..) => views(target, old, new, report),
        (Kind::Struct | Kind::Tuple, ..) => node.parts().try_for_each(|part| {
            let position = format!("[{}]", part.index());
            let step = if node.kind() == Kind::Struct { part.name() } else { &position };
            match (old.get(step), new.get(step)) {
                (Ok(old), Ok(new)) => {
                    report.within(step, |report| views(part.node(), &old, &new, report))
                }
                _ => report.line([Some(old), Some(new)], print_view),
            }
        }),
        (Kind::Seq | Kind::Array(_), Some(item), Ok(old), Ok(new)) => {
            paired(old, new).enumerate().try_for_each(|(index, [old, new])| {
                let [old, new] =
                    [old.transpose(), new.transpose()].map(|it| it.map_err(io::Error::other));
                let step = || format!("[{index}]");
                match [&old?, &new?] {
                    [Some(old), Some(new)] if old.as_bytes() == new.as_bytes() => Ok(()),
                    [Some(old), Some(new)] => {
                        report.within(&step(), |report| views(item, old, new, report))
                    }
                    sides => report.within(&step(), |report| {
                        report.line(sides.map(Option::as_ref), print_view)
                    }),
                }
            })
        }
        _ => report.line([Some(old), Some(new)], print_view),
    }
}

fn print_view(sink: &mut dyn Write, view: &View<'_>) -> io::Result<()> {
    json::write_compact(sink, &view.to_json().map_err(io::Error::other)?)
}

pub fn json(old: &Json<'_>, new: &Json<'_>, report: &mut Report<'_>) -> io::Result<()> {
    let is_same = match (old, new, fit::tag(old), fit::tag(new)) {
        (.., Some(("$some", old)), Some(("$some", new))) => return json(&old, &new, report),
        (.., Some(("$map", Json::Array(old))), Some(("$map", Json::Array(new)))) => {
            return paired(old, new).enumerate().try_for_each(|(index, sides)| {
                report.within(&format!("[{index}]"), |report| entries(sides, report))
            });
        }
        (.., Some(_), _) | (.., Some(_)) => old.to_text() == new.to_text(),
        (Json::Array(old), Json::Array(new), ..) => {
            return paired(old.clone(), new.clone()).enumerate().try_for_each(|(index, sides)| {
                report.within(&format!("[{index}]"), |report| parts(sides, report))
            });
        }
        (Json::Object(old), Json::Object(new), ..)
            if !is_other_variant(old.clone(), new.clone()) =>
        {
            return by_name(old.clone(), new.clone()).into_iter().try_for_each(|(key, sides)| {
                report.within(&key_step(&key), |report| parts(sides, report))
            });
        }
        (Json::String(old), Json::String(new), ..) => old == new,
        (Json::Number(old), Json::Number(new), ..) => old == new,
        (Json::Bool(old), Json::Bool(new), ..) => old == new,
        _ => matches!((old, new), (Json::Null, Json::Null)),
    };
    if is_same { Ok(()) } else { report.line([Some(old), Some(new)], print_json) }
}

/// Whether two objects are different variants, or AstBin nodes of different types.
fn is_other_variant(old: json::Members<'_>, new: json::Members<'_>) -> bool {
    let variant = |mut members: json::Members<'_>| match (members.len(), members.next()?) {
        (_, (key, ty)) if key == "$type" => ty.as_text().map(str::to_owned),
        (len, (key, _)) => (len == 1).then(|| key.into_owned()),
    };
    variant(old).zip(variant(new)).is_some_and(|(old, new)| old != new)
}

fn parts(sides: [Option<Json<'_>>; 2], report: &mut Report<'_>) -> io::Result<()> {
    match &sides {
        [Some(old), Some(new)] => json(old, new, report),
        _ => report.line(sides.each_ref().map(Option::as_ref), print_json),
    }
}

/// In a path, an entry of a map stands for its value.
fn entries(sides: [Option<Json<'_>>; 2], report: &mut Report<'_>) -> io::Result<()> {
    let [Some(Json::Array(mut old)), Some(Json::Array(mut new))] = sides else {
        return parts(sides, report);
    };
    report.within("key", |report| parts([old.next(), new.next()], report))?;
    parts([old.next(), new.next()], report)
}

fn print_json(sink: &mut dyn Write, json: &Json<'_>) -> io::Result<()> {
    sink.write_all(json.to_text().as_bytes())
}
