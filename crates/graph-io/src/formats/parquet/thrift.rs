//! Just enough of Thrift's compact protocol to check what a Parquet file says about its sizes.
//!
//! A struct is a series of fields, each with a number and a type, and ends with a zero byte.
//! Nothing here allocates, so no count in a damaged file can cost memory.

use std::io::{self, Read};

/// The codes of the types.
const TRUE: u8 = 1;
const FALSE: u8 = 2;
const BYTE: u8 = 3;
const I16: u8 = 4;
const I32: u8 = 5;
const I64: u8 = 6;
const DOUBLE: u8 = 7;
const BINARY: u8 = 8;
const LIST: u8 = 9;
const SET: u8 = 10;
const MAP: u8 = 11;
const STRUCT: u8 = 12;
const UUID: u8 = 13;

/// Parquet's own structs nest less than ten deep.
const DEEPEST: usize = 32;

pub(super) fn damaged(what: &str) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, what)
}

/// An unsigned integer in groups of seven bits, lowest first.
pub(super) fn varint(input: &mut impl Read) -> io::Result<u64> {
    let mut value = 0;
    for shift in (0..u64::BITS).step_by(7) {
        let byte = byte(input)?;
        value |= u64::from(byte & 0x7f) << shift;
        if byte & 0x80 == 0 {
            return Ok(value);
        }
    }
    Err(damaged("a number is too long"))
}

/// A signed integer, which is stored as 0, -1, 1, -2, ... are counted.
fn zigzag(input: &mut impl Read) -> io::Result<i64> {
    let counted = varint(input)?;
    Ok((counted >> 1) as i64 ^ -((counted & 1) as i64))
}

fn byte(input: &mut impl Read) -> io::Result<u8> {
    let mut byte = [0];
    input.read_exact(&mut byte)?;
    Ok(byte[0])
}

/// A field whose value comes next in the input. It must be read or skipped.
pub(super) struct Field<'a, R> {
    input: &'a mut R,
    pub(super) number: i64,
    type_code: u8,
    depth: usize,
}

/// Gives `visit` each field of the struct that `input` starts with.
pub(super) fn read_struct<R: Read>(
    input: &mut R,
    visit: &mut dyn FnMut(Field<R>) -> io::Result<()>,
) -> io::Result<()> {
    Field { input, number: 0, type_code: STRUCT, depth: 0 }.fields(visit)
}

impl<R: Read> Field<'_, R> {
    fn expect(&self, type_code: u8) -> io::Result<()> {
        if self.type_code != type_code {
            return Err(damaged("a field has the wrong type"));
        }
        Ok(())
    }

    pub(super) fn integer(self) -> io::Result<i32> {
        self.expect(I32)?;
        i32::try_from(zigzag(self.input)?).map_err(|_| damaged("a number is out of range"))
    }

    pub(super) fn count(self) -> io::Result<u32> {
        u32::try_from(self.integer()?).map_err(|_| damaged("a count is negative"))
    }

    pub(super) fn flag(self) -> io::Result<bool> {
        if self.type_code == TRUE {
            return Ok(true);
        }
        self.expect(FALSE).map(|()| false)
    }

    /// Gives `visit` each field of this struct.
    pub(super) fn fields(
        self,
        visit: &mut dyn FnMut(Field<R>) -> io::Result<()>,
    ) -> io::Result<()> {
        self.expect(STRUCT)?;
        let mut number = 0i64;
        loop {
            // The high half is the step from the last field's number, or 0 if the number follows.
            let head = byte(self.input)?;
            let type_code = head & 0xf;
            if type_code == 0 {
                return Ok(());
            }
            number = match head >> 4 {
                0 => zigzag(self.input)?,
                step => number.saturating_add(step.into()),
            };
            visit(Field { input: self.input, number, type_code, depth: self.depth + 1 })?;
        }
    }

    /// Gives `visit` each element of this list.
    pub(super) fn elements(
        mut self,
        visit: &mut dyn FnMut(Field<R>) -> io::Result<()>,
    ) -> io::Result<()> {
        if self.type_code != SET {
            self.expect(LIST)?;
        }
        // The high half is the length, or all ones if the length follows.
        let head = byte(self.input)?;
        let length = match head >> 4 {
            0xf => varint(self.input)?,
            short => short.into(),
        };
        (0..length).try_for_each(|_| visit(self.element(head & 0xf)))
    }

    fn element(&mut self, type_code: u8) -> Field<'_, R> {
        // A flag that is a field is all in its type, but one that is an element takes a byte.
        let type_code = if matches!(type_code, TRUE | FALSE) { BYTE } else { type_code };
        Field { input: self.input, number: 0, type_code, depth: self.depth + 1 }
    }

    pub(super) fn skip(mut self) -> io::Result<()> {
        if self.depth > DEEPEST {
            return Err(damaged("its structures nest too deep"));
        }
        let length = match self.type_code {
            TRUE | FALSE => 0,
            BYTE => 1,
            DOUBLE => 8,
            UUID => 16,
            BINARY => varint(self.input)?,
            I16 | I32 | I64 => return varint(self.input).map(drop),
            LIST | SET => return self.elements(&mut |element| element.skip()),
            STRUCT => return self.fields(&mut |field| field.skip()),
            MAP => return self.skip_map(),
            _ => return Err(damaged("a field has an unknown type")),
        };
        if io::copy(&mut self.input.take(length), &mut io::sink())? < length {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        Ok(())
    }

    fn skip_map(&mut self) -> io::Result<()> {
        let length = varint(self.input)?;
        let type_codes = if length > 0 { byte(self.input)? } else { 0 };
        for _ in 0..length {
            self.element(type_codes >> 4).skip()?;
            self.element(type_codes & 0xf).skip()?;
        }
        Ok(())
    }
}
