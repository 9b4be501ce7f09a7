//! GraphML. Nested graphs are flattened. No DTD is read, so no entity is fetched or expanded.
//!
//! A node's name and an edge's weight are its *detail*. GraphML keeps them in `data` elements
//! inside the node or edge, which refer to a `key` element at the top of the file. So where details
//! are wanted, a node or an edge is held until it closes.

use std::borrow::Cow;
use std::io::{self, BufRead, Read};

use quick_xml::XmlVersion;
use quick_xml::events::{BytesStart, Event};

use super::declared::Declarations;
use crate::formats::fault::{Fault, Parsed, refuse, shown};
use crate::formats::output::Output;
use crate::formats::text::Input;
use crate::formats::{Labels, ReadOptions, limits};

// The places of the two wanted keys in `Parser::keys`.
const NAME_KEY: usize = 0;
const WEIGHT_KEY: usize = 1;
/// So many characters of the XML reader's own error are shown.
const MAX_CAUSE_CHARS: usize = 200;
/// Where an attribute of nodes or of edges is kept, as a `key` element declares.
struct Key {
    id: String,
    default: Option<String>,
}

/// An open node or edge that waits for its name or its weight.
struct Item {
    depth: usize,
    is_edge: bool,
    /// The id of a node, or the source and the target of an edge.
    ids: [Option<String>; 2],
    detail: Option<String>,
}

struct Parser<'a> {
    options: &'a ReadOptions,
    /// The number of open elements. The root is at depth 1.
    depth: usize,
    /// The depth of the element whose content is being ignored.
    ignored: Option<usize>,
    /// The text of that element, if it is a name or a weight.
    text: Option<String>,
    graphs: u64,
    declarations: Declarations,
    /// The keys of the names of nodes and of the weights of edges, if those are wanted.
    keys: [Option<Key>; 2],
    /// Which of those is being declared.
    open_key: Option<usize>,
    /// The open nodes and edges, the innermost last.
    items: Vec<Item>,
}

pub(in crate::formats) fn read(
    input: &mut Input,
    options: &ReadOptions,
    out: &mut Output,
) -> Parsed {
    let mut reader = quick_xml::Reader::from_reader(Feed { input, taken: 0, fault: None });
    reader.config_mut().expand_empty_elements = true;
    reader.config_mut().allow_dangling_amp = true;
    let mut parser = Parser {
        options,
        depth: 0,
        ignored: None,
        text: None,
        graphs: 0,
        declarations: Declarations::new(options),
        keys: [None, None],
        open_key: None,
        items: Vec::new(),
    };
    let mut buffer = Vec::new();
    loop {
        buffer.clear();
        reader.get_mut().taken = 0;
        let step = match reader.read_event_into(&mut buffer) {
            Ok(Event::Start(tag)) => parser.open(&tag, out),
            Ok(Event::End(_)) => parser.close(out),
            Ok(Event::Text(text)) => parser.append(&text),
            Ok(Event::CData(text)) => parser.append(&text),
            Ok(Event::GeneralRef(name)) => parser.reference(&name),
            Ok(Event::Eof) if parser.depth == 0 => break,
            Ok(Event::Eof) => refuse!("the file ends inside an element; it may be truncated"),
            Ok(_) => Ok(()),
            Err(error) => Err(reader.get_mut().fault.take().unwrap_or_else(|| malformed(error))),
        };
        step.map_err(|fault| match fault {
            Fault::Here(message) => Fault::At(reader.get_ref().input.line() + 1, message),
            other => other,
        })?;
    }
    parser.declarations.finish(parser.graphs, options, out)
}

fn malformed(error: impl ToString) -> Fault {
    let cause: String = error.to_string().chars().take(MAX_CAUSE_CHARS).collect();
    Fault::Here(format!("malformed XML: {}", cause.replace(char::is_control, " ")))
}

impl Parser<'_> {
    fn open(&mut self, tag: &BytesStart, out: &mut Output) -> Parsed {
        self.depth += 1;
        limits::check_nesting(self.depth)?;
        if self.ignored.is_some() {
            return Ok(());
        }
        match (self.depth, tag.local_name().as_ref()) {
            (1, "graphml") => {}
            (1, root) => refuse!("this XML file is not GraphML: its root is {}", shown(root)),
            (2, "graph") => {
                self.graphs += 1;
                self.ignored = (self.graphs > 1).then_some(self.depth);
            }
            (2, "node" | "edge") => refuse!("a node or an edge is outside the graph element"),
            (_, "graph") => {}
            (2, "key") => self.declare_key(tag, out)?,
            (3, "default") if self.open_key.is_some() => self.capture(),
            (_, "data") if self.is_detail(tag)? => self.capture(),
            (_, "node") if self.keys[NAME_KEY].is_some() => {
                self.hold(false, [attribute(tag, "id")?, None])
            }
            (_, "node") => self.declarations.node(attribute(tag, "id")?.as_deref(), None, out)?,
            (_, "edge") if self.keys[WEIGHT_KEY].is_some() => {
                self.hold(true, [attribute(tag, "source")?, attribute(tag, "target")?]);
            }
            (_, "edge") if out.weighs() => {
                refuse!(
                    "no key declares the edge attribute {}; see --weight",
                    shown(self.weight_name())
                )
            }
            (_, "edge") => {
                let source = attribute(tag, "source")?;
                let target = attribute(tag, "target")?;
                self.declarations.edge([source.as_deref(), target.as_deref()], None, out)?;
            }
            (_, "hyperedge") => refuse!("a hyperedge cannot be read"),
            (_, "locator") => refuse!("a locator points to another file, which is not fetched"),
            _ => self.ignored = Some(self.depth),
        }
        Ok(())
    }

    fn weight_name(&self) -> &str {
        self.options.weight.as_deref().unwrap_or("weight")
    }

    /// Reads a `key` element, and keeps it if it is that of the names or of the weights.
    fn declare_key(&mut self, tag: &BytesStart, out: &Output) -> Parsed {
        let by_name = self.options.labels == Some(Labels::Name);
        if by_name || out.weighs() {
            let id = attribute(tag, "id")?.unwrap_or_default();
            let owner = attribute(tag, "for")?;
            let name = attribute(tag, "attr.name")?.unwrap_or(id.clone());
            let is_for =
                |kind| owner.as_deref().is_none_or(|owner| owner == kind || owner == "all");
            let is_name = name == "name" || (name == "label" && self.keys[NAME_KEY].is_none());
            let is_weight = name.eq_ignore_ascii_case(self.weight_name());
            self.open_key = if by_name && is_for("node") && is_name {
                Some(NAME_KEY)
            } else if out.weighs() && is_for("edge") && is_weight {
                Some(WEIGHT_KEY)
            } else {
                None
            };
            if let Some(kind) = self.open_key {
                self.keys[kind] = Some(Key { id: id.into(), default: None });
            }
        }
        self.ignored = self.open_key.is_none().then_some(self.depth);
        Ok(())
    }

    /// The key of the detail of an edge, or of a node.
    fn key_for(&self, is_edge: bool) -> Option<&Key> {
        self.keys[if is_edge { WEIGHT_KEY } else { NAME_KEY }].as_ref()
    }
    /// Keeps a node or an edge open until its detail has been read.
    fn hold(&mut self, is_edge: bool, ids: [Option<Cow<str>>; 2]) {
        let detail = self.key_for(is_edge).and_then(|key| key.default.clone());
        self.items.push(Item {
            depth: self.depth,
            is_edge,
            ids: ids.map(|id| id.map(Cow::into_owned)),
            detail,
        });
    }

    /// Whether this `data` element holds the detail of the node or edge right around it.
    fn is_detail(&self, tag: &BytesStart) -> Parsed<bool> {
        let item = self.items.last().filter(|item| item.depth + 1 == self.depth);
        let Some(key) = item.and_then(|item| self.key_for(item.is_edge)) else {
            return Ok(false);
        };
        Ok(attribute(tag, "key")?.is_some_and(|id| id == key.id))
    }

    /// Collects the text of the element that just opened, and ignores any elements in it.
    fn capture(&mut self) {
        self.ignored = Some(self.depth);
        self.text = Some(String::new());
    }

    fn append(&mut self, more: &str) -> Parsed {
        if let Some(text) = &mut self.text {
            text.push_str(more);
            if text.len() > limits::LABEL {
                refuse!("a name or a weight is longer than the limit of {} bytes", limits::LABEL);
            }
        }
        Ok(())
    }

    /// An entity of the file's own could stand for nodes and edges, which would be lost.
    fn reference(&mut self, name: &str) -> Parsed {
        match quick_xml::escape::unescape(&format!("&{name};")) {
            Ok(text) => self.append(&text),
            Err(_) if self.ignored.is_some() && self.text.is_none() => Ok(()),
            Err(_) => refuse!(
                "the entity {} is not expanded; write its content in its place",
                shown(name)
            ),
        }
    }

    fn close(&mut self, out: &mut Output) -> Parsed {
        let depth = self.depth;
        self.depth = depth.saturating_sub(1);
        if self.ignored == Some(depth) {
            self.ignored = None;
            // Captured text is the default of the open key, or else the detail of the open item.
            let text = self.text.take();
            if text.is_some() {
                if let Some(key) = self.open_key.and_then(|kind| self.keys[kind].as_mut()) {
                    key.default = text;
                } else if let Some(item) = self.items.last_mut() {
                    item.detail = text;
                }
            }
        }
        // Keys are children of the root.
        if depth == 2 {
            self.open_key = None;
        }
        let Some(item) = self.items.pop_if(|item| item.depth == depth) else { return Ok(()) };
        let ids = item.ids.each_ref().map(Option::as_deref);
        let detail = item.detail.as_deref();
        if item.is_edge {
            self.declarations.edge(ids, detail, out)
        } else {
            self.declarations.node(ids[0], detail, out)
        }
    }
}

fn attribute<'a>(tag: &'a BytesStart, name: &str) -> Parsed<Option<Cow<'a, str>>> {
    let attribute = tag.try_get_attribute(name).map_err(malformed)?;
    attribute.map(|a| a.normalized_value(XmlVersion::Explicit1_0).map_err(malformed)).transpose()
}

/// Lends the decoded text to the XML reader, counting lines and bounding the size of one event.
struct Feed<'i, 'a> {
    input: &'i mut Input<'a>,
    /// The bytes of the current event so far.
    taken: usize,
    /// The real cause of a failure, which cannot pass through the reader as an `io::Error`.
    fault: Option<Fault>,
}

impl Feed<'_, '_> {
    fn refill(&mut self) -> Parsed {
        if self.taken > limits::LINE {
            refuse!("a tag or a text is longer than the limit of {} MiB", limits::LINE >> 20);
        }
        while self.input.window().is_empty() && self.input.fill()? {}
        Ok(())
    }
}

impl BufRead for Feed<'_, '_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.fault = self.refill().err();
        if self.fault.is_some() {
            Err(io::ErrorKind::Other.into())
        } else {
            Ok(self.input.window())
        }
    }

    fn consume(&mut self, bytes: usize) {
        let lines = memchr::memchr_iter(b'\n', &self.input.window()[..bytes]).count();
        self.input.consume(bytes, lines as u64);
        self.taken += bytes;
    }
}

impl Read for Feed<'_, '_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}
