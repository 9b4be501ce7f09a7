//! The footer of a Parquet file, which holds its schema and says where each column is.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};

use parquet::file::metadata::{ParquetMetaData, ParquetMetaDataReader};

use super::guard::guarded;
use super::thrift::{self, damaged};
use crate::formats::fault::{Fault, Foreign, Parsed};

const MAGIC: &[u8] = b"PAR1";
/// The file ends with the footer's length in four bytes, and then the magic.
const TAIL: u64 = 8;
/// The library builds the schema by recursion, which a deeper one could overflow.
const DEEPEST_SCHEMA: usize = 100;

/// Thrift's numbers for `FileMetaData.schema` and `SchemaElement.num_children`.
const SCHEMA: i64 = 2;
const CHILDREN: i64 = 5;

pub(super) fn read(mut file: &File) -> Parsed<ParquetMetaData> {
    let mut tail = [0; TAIL as usize];
    let tail_start = file.seek(SeekFrom::End(-(TAIL as i64)));
    let tail_start = tail_start.and_then(|start| file.read_exact(&mut tail).map(|()| start));
    let Some(tail_start) = tail_start.ok().filter(|_| tail.ends_with(MAGIC)) else {
        let advice = "it may still be being written; if not, copy it again";
        return Err(Fault::Foreign(Foreign { format: "a truncated Parquet file", advice }));
    };
    let length = u32::from_le_bytes([tail[0], tail[1], tail[2], tail[3]]);
    guarded(|| {
        let start = tail_start.checked_sub(length.into());
        let start = start.ok_or_else(|| damaged("the footer is longer than the file"))?;
        // If the length is wrong, this fails within a few bytes, before any memory is set aside.
        file.seek(SeekFrom::Start(start))?;
        check(&mut io::BufReader::new(file.take(length.into())))?;

        let mut footer = vec![0; length as usize];
        file.seek(SeekFrom::Start(start))?;
        file.read_exact(&mut footer)?;
        ParquetMetaDataReader::decode_metadata(&footer)
    })
}

/// Checks that every list is as long as it says, and that the schema is not too deep.
fn check(footer: &mut impl Read) -> io::Result<()> {
    // The schema is a tree in preorder. These are the children still to come at each level.
    let mut open_groups: Vec<u32> = Vec::new();
    thrift::read_struct(footer, &mut |field| {
        if field.number != SCHEMA {
            return field.skip();
        }
        field.elements(&mut |element| {
            let mut children = 0;
            element.fields(&mut |field| match field.number {
                CHILDREN => field.count().map(|count| children = count),
                _ => field.skip(),
            })?;
            while open_groups.pop_if(|to_come| *to_come == 0).is_some() {}
            if let Some(to_come) = open_groups.last_mut() {
                *to_come -= 1;
            }
            open_groups.push(children);
            if open_groups.len() > DEEPEST_SCHEMA {
                return Err(damaged("the schema nests too deep"));
            }
            Ok(())
        })
    })
}
