//! Reads the pages of one column in one row group.
//!
//! The library has a reader of pages too, but it sets aside whatever memory a header asks for, and
//! a failed allocation ends the process. This one hands the library's decoders only pages whose
//! sizes and counts have been checked.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::sync::Arc;

use parquet::basic::{Compression, Encoding};
use parquet::column::page::{Page, PageMetadata, PageReader};
use parquet::errors::ParquetError;
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::schema::types::ColumnDescPtr;

use super::thrift::{self, Field, damaged};
use super::{codecs, counts};

/// Enough for most headers in one read.
const HEADER_BUFFER: usize = 512;

/// The values of `PageHeader.type`. The one that is left out is an index, which holds no values.
const DATA_PAGE: i32 = 0;
const DICTIONARY_PAGE: i32 = 2;
const DATA_PAGE_V2: i32 = 3;

pub(super) struct Pages {
    file: Arc<File>,
    column: ColumnDescPtr,
    codec: Compression,
    /// What is left of the column, as positions in the file.
    position: u64,
    end: u64,
    /// What is left of the number of values that the footer gives.
    values_left: u64,
}

/// The fields of Thrift's `PageHeader`, and of whichever more specific header it holds.
#[derive(Default)]
struct Header {
    page_type: i32,
    size: u32,
    packed_size: u32,
    checksum: Option<i32>,
    values: u32,
    encoding: i32,
    definition_encoding: i32,
    repetition_encoding: i32,
    nulls: u32,
    rows: u32,
    definition_bytes: u32,
    repetition_bytes: u32,
    is_stored_plain: bool,
}

impl Header {
    /// The numbers are those of the fields in `parquet.thrift`.
    fn read(input: &mut impl Read) -> io::Result<Self> {
        let mut header = Self::default();
        thrift::read_struct(input, &mut |field| {
            match field.number {
                1 => header.page_type = field.integer()?,
                2 => header.size = field.count()?,
                3 => header.packed_size = field.count()?,
                4 => header.checksum = Some(field.integer()?),
                5 => field.fields(&mut |field| header.read_data_field(field))?,
                7 => field.fields(&mut |field| header.read_dictionary_field(field))?,
                8 => field.fields(&mut |field| header.read_data_v2_field(field))?,
                _ => field.skip()?,
            }
            Ok(())
        })?;
        Ok(header)
    }

    fn read_dictionary_field(&mut self, field: Field<impl Read>) -> io::Result<()> {
        match field.number {
            1 => self.values = field.count()?,
            2 => self.encoding = field.integer()?,
            _ => field.skip()?,
        }
        Ok(())
    }

    fn read_data_field(&mut self, field: Field<impl Read>) -> io::Result<()> {
        match field.number {
            1 => self.values = field.count()?,
            2 => self.encoding = field.integer()?,
            3 => self.definition_encoding = field.integer()?,
            4 => self.repetition_encoding = field.integer()?,
            _ => field.skip()?,
        }
        Ok(())
    }

    fn read_data_v2_field(&mut self, field: Field<impl Read>) -> io::Result<()> {
        match field.number {
            1 => self.values = field.count()?,
            2 => self.nulls = field.count()?,
            3 => self.rows = field.count()?,
            4 => self.encoding = field.integer()?,
            5 => self.definition_bytes = field.count()?,
            6 => self.repetition_bytes = field.count()?,
            7 => self.is_stored_plain = !field.flag()?,
            _ => field.skip()?,
        }
        Ok(())
    }
}

fn encoding(code: i32) -> io::Result<Encoding> {
    let known = Encoding::VARIANTS.iter().find(|&&encoding| encoding as i32 == code);
    known.copied().ok_or_else(|| damaged("a page has an unknown encoding"))
}

impl Pages {
    pub(super) fn new(file: Arc<File>, chunk: &ColumnChunkMetaData, rows: u64) -> io::Result<Self> {
        let unsigned = |number: i64| {
            u64::try_from(number).map_err(|_| damaged("a count or a position is negative"))
        };
        // Some writers give the position 0 for a dictionary that is not there.
        let dictionary = chunk.dictionary_page_offset().filter(|&position| position != 0);
        let position = unsigned(dictionary.unwrap_or(chunk.data_page_offset()))?;
        let end = position + unsigned(chunk.compressed_size())?;
        if end > file.metadata()?.len() {
            return Err(damaged("a column ends beyond the end of the file"));
        }
        let column = chunk.column_descr_ptr();
        let values = unsigned(chunk.num_values())?;
        let is_list = column.max_rep_level() > 0;
        if values < rows || values > rows && !is_list {
            return Err(damaged("a column does not have a value for each row"));
        }
        Ok(Self { file, column, codec: chunk.compression(), position, end, values_left: values })
    }

    /// The next header and the bytes that follow it.
    fn read_stored(&mut self) -> io::Result<(Header, Vec<u8>)> {
        let mut file = &*self.file;
        file.seek(SeekFrom::Start(self.position))?;
        let mut input =
            BufReader::with_capacity(HEADER_BUFFER, file).take(self.end - self.position);
        let header = Header::read(&mut input)?;
        if u64::from(header.packed_size) > input.limit() {
            return Err(damaged("a page ends beyond the end of its column"));
        }
        let mut stored = vec![0; header.packed_size as usize];
        input.read_exact(&mut stored)?;
        self.position = self.end - input.limit();
        if header.checksum.is_some_and(|checksum| checksum as u32 != crc32fast::hash(&stored)) {
            return Err(damaged("a page does not match its checksum"));
        }
        Ok((header, stored))
    }

    fn decompress(&self, header: &Header, mut stored: Vec<u8>) -> io::Result<Vec<u8>> {
        // A page of version 2 starts with its levels, which are never compressed.
        let levels = header.definition_bytes as usize + header.repetition_bytes as usize;
        if levels > stored.len().min(header.size as usize) {
            return Err(damaged("a page is shorter than its levels"));
        }
        if header.is_stored_plain || self.codec == Compression::UNCOMPRESSED {
            if header.size != header.packed_size {
                return Err(damaged("a page that is not compressed has two sizes"));
            }
            return Ok(stored);
        }
        let values =
            codecs::decompress(self.codec, &stored[levels..], header.size as usize - levels)?;
        if levels == 0 {
            return Ok(values);
        }
        stored.truncate(levels);
        stored.extend(values);
        Ok(stored)
    }

    fn read_page(&mut self) -> io::Result<Option<Page>> {
        while self.position < self.end && self.values_left > 0 {
            let (header, stored) = self.read_stored()?;
            if ![DATA_PAGE, DATA_PAGE_V2, DICTIONARY_PAGE].contains(&header.page_type) {
                continue;
            }
            if header.page_type != DICTIONARY_PAGE {
                self.values_left = (self.values_left.checked_sub(header.values.into()))
                    .ok_or_else(|| damaged("a page has more values than its column"))?;
            }
            let page = assemble(&header, self.decompress(&header, stored)?)?;
            counts::check(&page, &self.column)?;
            return Ok(Some(page));
        }
        Ok(None)
    }
}

fn assemble(header: &Header, content: Vec<u8>) -> io::Result<Page> {
    let buf = content.into();
    let num_values = header.values;
    Ok(match header.page_type {
        DICTIONARY_PAGE => Page::DictionaryPage {
            buf,
            num_values,
            encoding: encoding(header.encoding)?,
            is_sorted: false,
        },
        DATA_PAGE => Page::DataPage {
            buf,
            num_values,
            encoding: encoding(header.encoding)?,
            def_level_encoding: encoding(header.definition_encoding)?,
            rep_level_encoding: encoding(header.repetition_encoding)?,
            statistics: None,
        },
        _ => Page::DataPageV2 {
            buf,
            num_values,
            encoding: encoding(header.encoding)?,
            num_nulls: header.nulls,
            num_rows: header.rows,
            def_levels_byte_len: header.definition_bytes,
            rep_levels_byte_len: header.repetition_bytes,
            is_compressed: false,
            statistics: None,
        },
    })
}

impl Iterator for Pages {
    type Item = Result<Page, ParquetError>;

    fn next(&mut self) -> Option<Self::Item> {
        self.get_next_page().transpose()
    }
}

/// Rows are never skipped, so the library neither looks ahead nor skips a page.
impl PageReader for Pages {
    fn get_next_page(&mut self) -> Result<Option<Page>, ParquetError> {
        Ok(self.read_page()?)
    }

    fn at_record_boundary(&mut self) -> Result<bool, ParquetError> {
        Ok(self.values_left == 0)
    }

    fn peek_next_page(&mut self) -> Result<Option<PageMetadata>, ParquetError> {
        Err(ParquetError::General("pages are only read in order".into()))
    }

    fn skip_next_page(&mut self) -> Result<(), ParquetError> {
        self.get_next_page().map(drop)
    }
}
