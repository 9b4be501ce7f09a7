//! What follows the writing of a plain store or an edge list: packing, and a rename or an upload.

use std::path::Path;

use super::options::{ConvertOptions, Stage};
use super::output::Output;
use crate::source::Destination;
use crate::store::packed;
use crate::store::scratch::Scratch;
use crate::{Error, ReadOptions, Store};

pub(super) struct Delivery {
    pub(super) scratch: Scratch,
    /// The plain store, if the last file is to be packed from it.
    plain: Option<Output>,
    last: Output,
    object: Option<Destination>,
}

impl Delivery {
    pub(super) fn new(
        out: &Path,
        read_options: &ReadOptions,
        options: &ConvertOptions,
    ) -> Result<Self, Error> {
        let object = Destination::new(out.as_os_str(), read_options)?;
        let scratch =
            |default: &Path| Scratch(options.temp_dir.as_deref().unwrap_or(default).into());
        let last = match object {
            None => Output::create(out)?,
            Some(_) => Output::interim(&scratch(&Scratch::of_system().0))?,
        };
        let scratch = scratch(&last.directory);
        let plain = options.packed.then(|| Output::interim(&scratch)).transpose()?;
        Ok(Self { scratch, plain, last, object })
    }

    /// See [`Output::sparing_fellows_of`].
    pub(super) fn sparing_fellows_of(self, input: &Path, out: &Path) -> Self {
        Self { last: self.last.sparing_fellows_of(input, out), ..self }
    }

    /// Whether `file` is what writing to `out` replaces.
    pub(super) fn replaces(&self, file: &Path, out: &Path) -> bool {
        if self.object.is_some() { file == out } else { self.last.replaces(file) }
    }

    /// Where the plain store or the edge list goes.
    pub(super) fn first(&self) -> &Output {
        self.plain.as_ref().unwrap_or(&self.last)
    }

    /// Returns notes.
    pub(super) fn finish(
        self,
        report: impl Fn(Stage, u64, Option<u64>),
    ) -> Result<Vec<String>, Error> {
        let Self { scratch, plain, last, object } = self;
        if let Some(Output { file, name, .. }) = plain {
            let store = Store::from_file(file, name)?;
            store.expect_scan();
            packed::pack(&store, &last.file, &last.name, &scratch, |done, total| {
                if done.is_multiple_of(1 << 16) {
                    report(Stage::Packing, done, Some(total));
                }
            })?;
        }
        let Some(object) = object else { return last.commit() };
        object.send(&last.file, &scratch, &|done, total| report(Stage::Uploading, done, total))?;
        Ok(Vec::new())
    }
}
