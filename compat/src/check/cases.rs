//! Which values, schemas and files the questions are asked about. A case's name says how it came
//! about, as in `typed/alias/fields Ssz altered/3 FromBytes`.

use crate::inputs::{self, generate};
use crate::questions::{Order, Questions, frugal};
use crate::shape::Shape;
use crate::transcript::Transcript;
use polywire::{Limits, Schema, Value};
use polywire_compat::{ReadBy, Reader, Setup, Subject, Target, WriteBy, saved, typed, untyped};

/// For each typed value: altered files, other values of its type, and changed versions of its type.
const ALTERATIONS: usize = 40;
const OTHER_VALUES: usize = 4;
const VERSIONS: usize = 8;
/// For each random value or graph.
const FEW_ALTERATIONS: usize = 8;

/// What the released version wrote for a typed value.
struct File {
    case: String,
    setup: Setup,
    bytes: Vec<u8>,
}

pub fn all(transcript: &mut Transcript, seeds: usize) {
    let questions = &mut Questions { transcript, order: Order::Fixed };
    let (mut readers, mut files) = (Vec::new(), Vec::new());
    typed(&mut |name, value| {
        let case = format!("typed/{name}");
        questions.order = if name == "collections/hashed" { Order::Hashed } else { Order::Fixed };
        files.extend(typed_value(questions, &case, value));
        readers.push((case, value.reader(), questions.order));
    });
    for (case, reader, order) in readers {
        questions.order = order;
        foreign_files(questions, &case, reader, &files);
    }
    questions.order = Order::Fixed;
    for seed in 0..seeds {
        random_schema(questions, &format!("random/{seed}"));
        if seed % 4 == 0 {
            random_graph(questions, &format!("graph/{seed}"));
        }
    }
}

/// Each target under `schema`, with the name of its case.
fn setups(case: &str, schema: Option<&Schema>) -> [(String, Setup); Target::ALL.len()] {
    Target::ALL.map(|target| {
        let (schema, limits) = (schema.cloned(), Limits::new());
        (format!("{case} {target:?}"), Setup { target, schema, limits, allow_cycles: false })
    })
}

fn without_schema(setup: &Setup) -> Setup {
    frugal(&Setup { schema: None, ..setup.clone() })
}

fn untyped_reader() -> Reader {
    untyped(Value::Unit).reader()
}

fn typed_value(questions: &mut Questions<'_>, case: &str, value: &dyn Subject) -> Vec<File> {
    let schema = questions.saved_schema(case, &value.schema());
    let mut files = Vec::new();
    for (case, setup) in setups(case, None) {
        let Some(bytes) = questions.round_trip(&case, &setup, value, ALTERATIONS) else { continue };
        let setup = Setup { schema: schema.clone(), ..setup };
        questions.round_trip(&format!("{case} own-schema"), &setup, value, FEW_ALTERATIONS);
        let as_value = format!("{case} as-value");
        questions.read(&as_value, &setup, ReadBy::FromBytes, untyped_reader(), &bytes);
        questions.read_altered(&as_value, &setup, untyped_reader(), &bytes, FEW_ALTERATIONS);
        files.push(File { case, setup, bytes });
    }
    let Some(schema) = schema else { return files };
    let shape = Shape::of(&schema);
    for number in 0..OTHER_VALUES {
        written_by_shape(questions, &format!("{case} other-value/{number}"), &shape, value);
    }
    for number in 0..VERSIONS {
        let case = format!("{case} version/{number}");
        if let Some(shape) = generate(&case, |input| shape.evolved(input)) {
            written_by_shape(questions, &case, &shape, value);
        }
    }
    files
}

/// Fits `typed` to a shape, and reads a random value of that shape as its type.
fn written_by_shape(questions: &mut Questions<'_>, case: &str, shape: &Shape, typed: &dyn Subject) {
    let Some(schema) = shape.schema() else { return };
    let value = generate(&format!("{case} value"), |input| shape.value(input)).map(untyped);
    for (case, setup) in setups(case, Some(&schema)) {
        questions.write(&format!("{case} fitted"), &setup, WriteBy::ToBytes, typed);
        let Some(value) = &value else { continue };
        let Some(bytes) = questions.write(&case, &setup, WriteBy::ToBytes, &**value) else {
            continue;
        };
        questions.read(&case, &setup, ReadBy::FromBytes, typed.reader(), &bytes);
        let case = format!("{case} no-schema");
        questions.read(&case, &without_schema(&setup), ReadBy::FromBytes, typed.reader(), &bytes);
    }
}

/// Reads other types' files, under their schemas and without. All pairs would take too long, so a
/// type meets a fixed eighth of the files.
fn foreign_files(questions: &mut Questions<'_>, case: &str, reader: Reader, files: &[File]) {
    for File { case: file, setup, bytes } in files {
        let case = format!("{case} reads {file}");
        if inputs::random(&case).one_in(8) {
            questions.read(&case, &frugal(setup), ReadBy::FromBytes, reader, bytes);
            let case = format!("{case} no-schema");
            questions.read(&case, &without_schema(setup), ReadBy::FromBytes, reader, bytes);
        }
    }
}

fn random_schema(questions: &mut Questions<'_>, case: &str) {
    let Some(shape) = generate(case, |input| input.arbitrary::<Shape>()) else { return };
    let schema = shape.schema();
    let verdict = if schema.is_some() { "schema accepted" } else { "error in a saved schema" };
    questions.transcript.ask(&format!("{case} schema"), &[], || verdict.to_owned());
    let Some(schema) = schema.and_then(|it| questions.saved_schema(case, &Ok(it))) else { return };
    if inputs::random(case).one_in(16) {
        for (case, setup) in setups(&format!("{case} schema stored"), None) {
            questions.round_trip(&case, &setup, &*saved(schema.clone()), 0);
        }
    }

    let Some(value) = generate(&format!("{case} value"), |input| shape.value(input)) else {
        return;
    };
    let value = untyped(value);
    let later = generate(&format!("{case} version"), |input| shape.evolved(input));
    let later = later.and_then(|shape| shape.schema());
    for (case, setup) in setups(case, Some(&schema)) {
        let plain = without_schema(&setup);
        let later = frugal(&Setup { schema: later.clone(), ..setup.clone() });
        for (name, setup) in [("no-schema", &plain), ("version", &later)] {
            questions.write(&format!("{case} {name}"), setup, WriteBy::ToBytes, &*value);
        }
        let Some(bytes) = questions.round_trip(&case, &setup, &*value, FEW_ALTERATIONS) else {
            continue;
        };
        for (name, setup) in [("no-schema", &plain), ("version", &later)] {
            questions.read(
                &format!("{case} {name}"),
                setup,
                ReadBy::FromBytes,
                value.reader(),
                &bytes,
            );
        }
    }
}

fn random_graph(questions: &mut Questions<'_>, case: &str) {
    let (graph, roots) = inputs::graph(case);
    let roots = graph.roots(roots);
    let schema = questions.saved_schema(case, &roots.schema());
    for (case, acyclic) in setups(case, None) {
        // A format without identity follows a cycle until it meets a limit.
        let acyclic = Setup { limits: Limits::new().depth(32), ..acyclic };
        let cyclic = Setup { allow_cycles: true, ..acyclic.clone() };
        questions.write(&format!("{case} no-cycles"), &acyclic, WriteBy::ToBytes, &*roots);
        let Some(bytes) = questions.round_trip(&case, &cyclic, &*roots, 2 * FEW_ALTERATIONS) else {
            continue;
        };
        questions.read(
            &format!("{case} no-cycles"),
            &acyclic,
            ReadBy::FromBytes,
            roots.reader(),
            &bytes,
        );
        let under_schema = frugal(&Setup { schema: schema.clone(), ..cyclic });
        questions.read(
            &format!("{case} as-value"),
            &under_schema,
            ReadBy::FromBytes,
            untyped_reader(),
            &bytes,
        );
    }
}
