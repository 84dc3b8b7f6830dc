//! Types of the standard library, whose impls are written by hand.

use super::{RoundTrip, p, s};
use std::cell::{Cell, RefCell};
use std::cmp::Reverse;
use std::ffi::{CString, OsString};
use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::num::{NonZeroI64, NonZeroU8, NonZeroU32, Wrapping};
use std::ops::{Bound, Range, RangeFrom, RangeInclusive};
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

pub(super) fn cases(c: &mut impl RoundTrip) {
    types! {
        struct NonZeros { a: NonZeroU8, b: NonZeroI64, c: Option<NonZeroU32>, end: bool }
        struct Times { took: Duration, at: SystemTime }
        struct Peer { ip: IpAddr, mask: Ipv4Addr, socket: SocketAddr }
        struct Foreign { path: PathBuf, c: CString, os: OsString }
        struct Spans { half: Range<u32>, closed: RangeInclusive<char>, open: RangeFrom<i8>, bounds: [Bound<String>; 3] }
        struct Wrappers { rc: Rc<String>, arc: Arc<[u16]>, cell: Cell<u8>, borrow: RefCell<Vec<i8>>, wrap: Wrapping<u8>, rev: Reverse<i32> }
    }
    c.case(
        "non_zero/fields",
        &NonZeros { a: p("255"), b: p("-1"), c: NonZeroU32::new(7), end: true },
    );
    c.case(
        "std_time/fields",
        &Times {
            took: Duration::MAX,
            at: SystemTime::UNIX_EPOCH + Duration::new(1_700_000_000, 500),
        },
    );
    c.case(
        "std_net/v4",
        &Peer { ip: p("192.0.2.1"), mask: p("255.255.0.0"), socket: p("192.0.2.2:80") },
    );
    c.case(
        "std_net/v6",
        &Peer { ip: p("2001:db8::1"), mask: p("0.0.0.0"), socket: p("[2001:db8::2]:443") },
    );
    c.case(
        "std_strings/fields",
        &Foreign {
            path: "a/b c.txt".into(),
            c: CString::new([0xff, b'a']).unwrap(),
            os: "os".into(),
        },
    );
    c.case(
        "std_ranges/fields",
        &Spans {
            half: 1..9,
            closed: 'a'..='z',
            open: -3..,
            bounds: [Bound::Unbounded, Bound::Included(s("a")), Bound::Excluded(s("b"))],
        },
    );
    for (name, value) in [("ok_ok", Ok(Ok(()))), ("ok_err", Ok(Err(3u8))), ("err", Err(s("no")))] {
        c.case(&format!("std_result/{name}"), &value);
    }
    c.case(
        "std_wrappers/fields",
        &Wrappers {
            rc: Rc::new(s("rc")),
            arc: Arc::from([1, 2]),
            cell: Cell::new(3),
            borrow: RefCell::new(vec![-4]),
            wrap: Wrapping(5),
            rev: Reverse(-6),
        },
    );
}
