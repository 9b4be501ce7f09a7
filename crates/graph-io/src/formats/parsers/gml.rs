//! GML: nested lists of keys and values, `graph [ node [ id 1 ] edge [ source 1 target 2 ] ]`.

use super::declared::Declarations;
use crate::formats::fault::{Parsed, refuse, shown};
use crate::formats::output::Output;
use crate::formats::text::{Input, is_blank};
use crate::formats::{ReadOptions, limits};

#[derive(Clone, Copy, PartialEq)]
enum Token<'a> {
    Open,
    Close,
    Word(&'a str),
    Quoted(&'a str),
    /// A string that goes on in the next line.
    Unclosed,
}

/// Takes the next token from `rest`, which may hold several lines.
fn next_token<'a>(rest: &mut &'a str) -> Option<Token<'a>> {
    let mut text = rest.trim_start_matches(is_blank);
    while text.starts_with('#') {
        text = text.split_once('\n')?.1.trim_start_matches(is_blank);
    }
    let (token, length) = match text.chars().next()? {
        '[' => (Token::Open, 1),
        ']' => (Token::Close, 1),
        '"' => match closing_quote(&text[1..]) {
            Some(end) => (Token::Quoted(&text[1..=end]), end + 2),
            None => (Token::Unclosed, text.len()),
        },
        _ => {
            let end = text.find(|c| is_blank(c) || "[]\"".contains(c)).unwrap_or(text.len());
            (Token::Word(&text[..end]), end)
        }
    };
    *rest = &text[length..];
    Some(token)
}

/// Where a string ends, given the text after its opening quote.
///
/// GML has no backslash escapes, but some writers use `\"`. That ends the string only where the
/// line would otherwise be left with an unpaired quote, as after `"C:\"`.
fn closing_quote(text: &str) -> Option<usize> {
    /// Bounds the search for the line's other quotes, which would be quadratic on a huge line.
    const LOOKAHEAD: usize = 4096;
    let bytes = text.as_bytes();
    let is_escaped = |at: usize| at > 0 && bytes[at - 1] == b'\\';
    let quotes_after = |at: usize| {
        let line = (at + 1..bytes.len()).take(LOOKAHEAD).take_while(|&i| bytes[i] != b'\n');
        line.filter(|&i| bytes[i] == b'"' && !is_escaped(i)).count()
    };
    memchr::memchr_iter(b'"', bytes).find(|&at| !is_escaped(at) || quotes_after(at) % 2 == 0)
}

/// Whether the text is pairs of a key and a value up to `graph [`.
pub(in crate::formats) fn is_gml(mut sample: &str) -> bool {
    let mut depth = 0usize;
    loop {
        match next_token(&mut sample) {
            Some(Token::Close) if depth > 0 => depth -= 1,
            Some(Token::Word(key)) if is_key(key) => match next_token(&mut sample) {
                Some(Token::Open) if depth == 0 && Key::of(key) == Key::Graph => return true,
                Some(Token::Open) => depth += 1,
                Some(Token::Word(_) | Token::Quoted(_)) => {}
                _ => return false,
            },
            _ => return false,
        }
    }
}

fn is_key(word: &str) -> bool {
    word.starts_with(|c: char| c.is_alphabetic() || c == '_')
}

#[derive(Clone, Copy, PartialEq)]
enum Key {
    Graph,
    Node,
    Edge,
    Id,
    Source,
    Target,
    Label,
    Weight,
    /// Stands for the weight in a file that has no other.
    Value,
    Other,
}

impl Key {
    fn of(word: &str) -> Self {
        let keys = [
            ("graph", Self::Graph),
            ("node", Self::Node),
            ("edge", Self::Edge),
            ("id", Self::Id),
            ("source", Self::Source),
            ("target", Self::Target),
            ("label", Self::Label),
            ("weight", Self::Weight),
            ("value", Self::Value),
        ];
        let found = keys.into_iter().find(|(name, _)| name.eq_ignore_ascii_case(word));
        found.map_or(Self::Other, |(_, key)| key)
    }
}

#[derive(Default)]
struct Parser {
    /// The keys of the open lists.
    path: Vec<Key>,
    /// The key whose value comes next.
    key: Option<Key>,
    graphs: u64,
    /// The id of the open node, or the source and target of the open edge.
    ids: [Option<String>; 2],
    /// The name of the open node, or the weight of the open edge.
    detail: Option<String>,
    /// The key of the weights, if the user gave one.
    weight_key: Option<String>,
    nodes: u64,
    /// The label given to the first node that had no id, for the note.
    first_without_id: Option<String>,
    declarations: Declarations,
}

pub(in crate::formats) fn read(
    input: &mut Input,
    options: &ReadOptions,
    out: &mut Output,
) -> Parsed {
    let weight_key = options.weight.clone();
    let declarations = Declarations::new(options);
    let mut parser = Parser { weight_key, declarations, ..Parser::default() };
    let mut in_string = false;
    while let Some(mut rest) = input.next_line()? {
        if in_string {
            let Some(end) = closing_quote(rest) else { continue };
            rest = &rest[end + 1..];
            in_string = false;
        }
        while let Some(token) = next_token(&mut rest) {
            in_string = token == Token::Unclosed;
            parser.take(token, out)?;
        }
    }
    if in_string || parser.key.is_some() || !parser.path.is_empty() {
        refuse!("the file ends inside a list or a string; it may be truncated");
    }
    if let Some(label) = parser.first_without_id {
        out.note(format!("a node has no id, and was read as the vertex {}", shown(&label)));
    }
    parser.declarations.finish(parser.graphs, options, out)
}

impl Parser {
    fn take(&mut self, token: Token, out: &mut Output) -> Parsed {
        match (self.key.take(), token) {
            (None, Token::Word(word)) if is_key(word) => self.key = Some(self.key_of(word)),
            (None, Token::Close) => self.close(out)?,
            (None, Token::Word(text) | Token::Quoted(text)) => {
                refuse!("expected a key, but found {}", shown(text))
            }
            (None, _) => refuse!("a list or a string has no key"),
            (Some(_), Token::Close) => refuse!("a key has no value"),
            (Some(key), Token::Open) => {
                if self.path.is_empty() && key == Key::Graph {
                    self.graphs += 1;
                }
                if self.path.len() > 1 && self.path[1] == Key::Node && key == Key::Graph {
                    refuse!("a graph inside a node cannot be read");
                }
                self.path.push(key);
                limits::check_nesting(self.path.len())?;
            }
            (Some(key), value) => self.set(key, value)?,
        }
        Ok(())
    }

    /// What a key means here. If the user named the key of the weights, the usual ones mean
    /// nothing.
    fn key_of(&self, word: &str) -> Key {
        match (Key::of(word), &self.weight_key, &self.path[..]) {
            (_, Some(key), [Key::Graph, Key::Edge]) if key == word => Key::Weight,
            (Key::Weight | Key::Value, Some(_), _) => Key::Other,
            (key, ..) => key,
        }
    }

    /// Keeps a value if it is an id, a name or a weight of the open node or edge.
    fn set(&mut self, key: Key, value: Token) -> Parsed {
        let slot = match (&self.path[..], key) {
            ([Key::Graph, Key::Node], Key::Id) | ([Key::Graph, Key::Edge], Key::Source) => 0,
            ([Key::Graph, Key::Edge], Key::Target) => 1,
            ([Key::Graph, Key::Edge], Key::Value) if self.detail.is_some() => return Ok(()),
            ([Key::Graph, Key::Node], Key::Label)
            | ([Key::Graph, Key::Edge], Key::Weight | Key::Value) => {
                if let Token::Word(text) | Token::Quoted(text) = value {
                    self.detail = Some(unescape(text));
                }
                return Ok(());
            }
            _ => return Ok(()),
        };
        let id = match value {
            // An id is an integer, so `+7` and `007` name node 7.
            Token::Word(word) => {
                word.parse::<i128>().map_or_else(|_| word.into(), |id| id.to_string())
            }
            Token::Quoted(text) => unescape(text),
            _ => refuse!("an id has no closing quote on its line"),
        };
        // Gephi repeats `id` when the nodes have an attribute of that name; the first is the key.
        self.ids[slot].get_or_insert(id);
        Ok(())
    }

    /// An id for a node that has none: its name, or else its number in the file. No edge can refer
    /// to such a node, so the id must not be an integer, as real ids are.
    fn invent_id(&mut self, name: Option<&str>) -> String {
        let id = match name {
            Some(name) if !name.trim().is_empty() && name.parse::<i128>().is_err() => name.into(),
            _ => format!("node{}", self.nodes),
        };
        self.first_without_id.get_or_insert_with(|| id.clone());
        id
    }
    /// Closes a list, and sends it on if it was a node or an edge of the first graph.
    fn close(&mut self, out: &mut Output) -> Parsed {
        if let [Key::Graph, item] = self.path[..] {
            let [first, second] = std::mem::take(&mut self.ids);
            let detail = self.detail.take();
            match item {
                _ if self.graphs > 1 => {}
                Key::Node => {
                    self.nodes += 1;
                    let id = first.unwrap_or_else(|| self.invent_id(detail.as_deref()));
                    self.declarations.node(Some(&id), detail.as_deref(), out)?;
                }
                Key::Edge => self.declarations.edge(
                    [first.as_deref(), second.as_deref()],
                    detail.as_deref(),
                    out,
                )?,
                _ => {}
            }
        }
        if self.path.pop().is_none() {
            refuse!("a ] closes no list");
        }
        Ok(())
    }
}

/// Replaces numeric character references and the five basic entities, and keeps any other `&`.
fn unescape(text: &str) -> String {
    let character = |name: &str| match name {
        "amp" => Some('&'),
        "quot" => Some('"'),
        "apos" => Some('\''),
        "lt" => Some('<'),
        "gt" => Some('>'),
        _ => char::from_u32(match name.strip_prefix("#x") {
            Some(hex) => u32::from_str_radix(hex, 16).ok()?,
            None => name.strip_prefix('#')?.parse().ok()?,
        }),
    };
    let mut pieces = text.split('&');
    let mut plain = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let entity = piece.split_once(';').and_then(|(name, rest)| Some((character(name)?, rest)));
        let (first, rest) = entity.unwrap_or(('&', piece));
        plain.push(first);
        plain.push_str(rest);
    }
    plain
}
