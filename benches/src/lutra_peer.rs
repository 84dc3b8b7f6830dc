//! `lutra-bin`'s traits for the benchmark's types. It has no derive, so these follow its generated
//! code, except that a tag is read in place: the generated code copies it into a new `Vec`.

use crate::{Bin, Call, Expr, Row};
use lutra_bin::bytes::{BufMut, BytesMut};
use lutra_bin::{Decode, Encode, Error, Layout, ReaderExt, Result, ReversePointer};

/// Each field comes with the type that is stored, and the offset of its head.
macro_rules! tuple {
    ($name:ident, $heads:ident, $size:literal, $($field:ident: $ty:ty = $offset:literal),*) => {
        pub struct $heads {
            $($field: <$ty as Encode>::HeadPtr),*
        }

        impl Layout for $name {
            fn head_size() -> usize {
                8 * $size
            }
        }

        impl Encode for $name {
            type HeadPtr = $heads;

            fn encode_head(&self, buf: &mut BytesMut) -> $heads {
                $heads { $($field: self.$field.encode_head(buf)),* }
            }

            fn encode_body(&self, heads: $heads, buf: &mut BytesMut) {
                $(self.$field.encode_body(heads.$field, buf);)*
            }
        }

        impl Decode for $name {
            fn decode(buf: &[u8]) -> Result<Self> {
                Ok($name { $($field: <$ty>::decode(buf.skip($offset))?.into()),* })
            }
        }
    };
}

tuple!(
    Row, RowHeads, 35,
    id: u64 = 0, name: String = 8, email: Option<String> = 16, age: Option<u32> = 21,
    balance: f64 = 26, active: bool = 34
);
tuple!(Bin, BinHeads, 11, op: u8 = 0, left: Expr = 1, right: Expr = 6);
tuple!(Call, CallHeads, 16, name: String = 0, args: Vec<Expr> = 8);

impl Layout for Expr {
    fn head_size() -> usize {
        40
    }
}

fn payload(value: &impl Encode, buf: &mut BytesMut) {
    let head = value.encode_head(buf);
    value.encode_body(head, buf);
}

impl Encode for Expr {
    type HeadPtr = ReversePointer;

    fn encode_head(&self, buf: &mut BytesMut) -> ReversePointer {
        buf.put_slice(match self {
            Expr::Num(_) => &[0],
            Expr::Var(_) => &[1],
            Expr::Bin(_) => &[2],
            Expr::Call(_) => &[3],
        });
        ReversePointer::new(buf)
    }

    fn encode_body(&self, offset: ReversePointer, buf: &mut BytesMut) {
        offset.write_cur_len(buf);
        match self {
            Expr::Num(number) => payload(number, buf),
            Expr::Var(name) => payload(name, buf),
            Expr::Bin(bin) => payload(bin, buf),
            Expr::Call(call) => payload(call, buf),
        }
    }
}

impl Decode for Expr {
    fn decode(buf: &[u8]) -> Result<Self> {
        let ([tag], buf) = (buf.read_const::<1>(), buf.skip(1));
        let payload = buf.skip(u32::from_le_bytes(buf.read_const()) as usize);
        match tag {
            0 => Decode::decode(payload).map(Expr::Num),
            1 => Decode::decode(payload).map(Expr::Var),
            2 => Decode::decode(payload).map(Expr::Bin),
            3 => Decode::decode(payload).map(Expr::Call),
            _ => Err(Error::InvalidData),
        }
    }
}
