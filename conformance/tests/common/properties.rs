//! What must hold for random schemas, values and graphs.

use super::bad_input::{frugal, survives};
use super::random::{Dice, for_all};
use super::{format, formats, is_graph, name};
use polywire::{ErrorKind, Format, Limits, Shared, Value, Weak};
use serde::{Deserialize, Serialize};
use std::cell::{Cell, RefCell};

#[test]
fn a_random_value_of_a_random_schema_comes_back() {
    let refused = Cell::new(0);
    for_all(400, &|dice| {
        let schema = dice.schema();
        let value = dice.value(&schema);
        for format in formats() {
            let format = format.schema(schema.clone());
            match format.to_bytes(&value) {
                Ok(bytes) => {
                    let read =
                        format.from_bytes::<Value>(&bytes).map_err(|error| error.to_string());
                    assert_eq!(read.as_ref(), Ok(&value), "under {schema}");
                    assert!(format.explain(&bytes).fault().is_none(), "under {schema}");
                }
                Err(error) if error.kind() == ErrorKind::Unsupported => {
                    refused.set(refused.get() + 1)
                }
                Err(error) => panic!("{error}, for {value:?} under {schema}"),
            }
        }
    });
    assert!(refused.get() <= 20 * formats().len(), "{} schemas were refused", refused.get());
}

/// Takes away all that a graph format may lose of a dynamic value.
fn normal(value: Value) -> Value {
    match value {
        Value::Unit if name() == "icepack" => Value::None,
        Value::Char(letter) if name() == "astbin" => letter.to_string().into(),
        Value::Some(inner) => match normal(*inner) {
            inner @ (Value::None | Value::Some(_)) => Value::Some(Box::new(inner)),
            inner => inner,
        },
        Value::Seq(items) => Value::Seq(items.into_iter().map(normal).collect()),
        Value::Map(entries) => Value::Map(
            entries.into_iter().map(|(key, value)| (normal(key), normal(value))).collect(),
        ),
        other => other,
    }
}

#[test]
fn a_random_dynamic_value_comes_back_in_normal_form() {
    for_all(300, &|dice| {
        let value = dice.dynamic(4, true);
        for format in formats() {
            let read: Value = format.from_bytes(&format.to_bytes(&value).unwrap()).unwrap();
            if is_graph() {
                assert_eq!(normal(read), normal(value.clone()));
            } else {
                assert_eq!(read, value);
            }
        }
    });
}

#[test]
fn under_tiny_limits_whatever_is_written_can_be_read() {
    let (written, refused) = (Cell::new(0), Cell::new(0));
    for_all(400, &|dice| {
        let limits = Limits::new().depth(1 + dice.below(4)).dynamic_depth(dice.below(3));
        let limits = limits.work(64 * dice.below(6) as u64).work_per_byte(dice.below(3) as u64);
        let schema = dice.schema();
        let value = dice.value(&schema);
        let format = format().limits(limits).schema(schema.clone());
        match format.to_bytes(&value) {
            Ok(bytes) => {
                let read = format.from_bytes::<Value>(&bytes).map_err(|error| error.to_string());
                assert_eq!(read, Ok(value), "under {limits:?} and {schema}");
                written.set(written.get() + 1);
            }
            Err(error) if error.kind() == ErrorKind::Limit => refused.set(refused.get() + 1),
            Err(error) => assert_eq!(error.kind(), ErrorKind::Unsupported, "{error}"),
        }
    });
    assert!(written.get() > 40 && refused.get() > 0, "{written:?} written, {refused:?} refused");
}

#[test]
fn altered_bytes_of_a_random_schema_give_a_value_or_an_error() {
    for_all(300, &|dice| {
        let choices: Vec<u32> = (0..40).map(|_| dice.below(1 << 30) as u32).collect();
        let schema = dice.schema();
        let format = format().schema(schema.clone());
        let Ok(bytes) = format.to_bytes(&dice.value(&schema)) else { return };
        for choices in choices.chunks(10) {
            survives(&frugal(format.clone()), &Dice::new(choices).altered(&bytes));
        }
    });
}

#[derive(Serialize, Deserialize)]
struct Vertex {
    id: usize,
    edges: RefCell<Vec<Shared<Vertex>>>,
    link: RefCell<Weak<Vertex>>,
}

/// Each vertex's number, and the places in `all` of the objects that its edges and its link reach.
/// It takes the edges away, so that cycles do not leak.
fn take_shape(all: &[Shared<Vertex>]) -> Vec<(usize, Vec<usize>, Option<usize>)> {
    let place = |vertex: Shared<Vertex>| {
        all.iter().position(|other| Shared::ptr_eq(other, &vertex)).expect("an object was copied")
    };
    let shape = |vertex: &Shared<Vertex>| {
        let edges = vertex.edges.take().into_iter().map(place).collect();
        (vertex.id, edges, vertex.link.borrow().upgrade().map(place))
    };
    all.iter().map(shape).collect()
}

#[test]
fn a_random_graph_keeps_its_identity_or_is_refused() {
    for_all(150, &|dice| {
        let (count, cycles) = (1 + dice.below(8), dice.below(2) == 1);
        let vertex =
            |id| Shared::new(Vertex { id, edges: RefCell::default(), link: RefCell::default() });
        let all: Vec<_> = (0..count).map(vertex).collect();
        for (id, vertex) in all.iter().enumerate() {
            let targets = if cycles { &all[..] } else { &all[id + 1..] };
            for _ in 0..dice.below(3).min(targets.len()) {
                vertex.edges.borrow_mut().push(targets[dice.below(targets.len())].clone());
            }
            if let Some(target) = all.get(dice.below(2 * count)) {
                vertex.link.replace(Shared::downgrade(target));
            }
        }
        let allowing = |format: _| if cycles { Format::allow_cycles(format, true) } else { format };
        let formats: Vec<_> = formats().into_iter().map(allowing).collect();
        let files: Vec<_> = formats.iter().map(|format| format.to_bytes(&all)).collect();
        let shape = take_shape(&all);
        for (format, file) in formats.iter().zip(files) {
            if is_graph() {
                let read: Vec<Shared<Vertex>> = format.from_bytes(&file.unwrap()).unwrap();
                assert_eq!(take_shape(&read), shape);
            } else if shape.iter().any(|(_, _, link)| link.is_some()) {
                let error = file.unwrap_err().to_string();
                assert!(error.contains("`Weak`") || cycles && error.contains("cycle"), "{error}");
            } else if !cycles {
                let read: Vec<Shared<Vertex>> = format.from_bytes(&file.unwrap()).unwrap();
                let edges = |vertex: &Shared<Vertex>| {
                    vertex.edges.borrow().iter().map(|to| to.id).collect()
                };
                assert_eq!(
                    read.iter().map(|at| (at.id, edges(at), None)).collect::<Vec<_>>(),
                    shape
                );
            }
        }
    });
}
