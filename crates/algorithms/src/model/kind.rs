//! The kinds of answer. All that tools know of a kind is its row in [`Kind::traits`].

use crate::CellType;

/// What an algorithm answers, which tells tools how to list, parse and summarise it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// For a vertex, true or false.
    Flag,
    /// For a vertex, a number such as a colour.
    Number,
    /// For a vertex, some vertex or none.
    Vertex,
    /// For a vertex, the vertex that it is paired with, or none; for an edge, true or false.
    Partner,
    /// For a vertex, the vertex that leads its cluster.
    Pivot,
    /// For a ball, its bin or none; for a bin, its load. The graph must have sides.
    Placement,
    /// For an edge, true or false.
    EdgeFlag,
    /// For an edge, a number.
    EdgeNumber,
    /// For a vertex, the member of its cluster with the least label. Nothing arrives in any order.
    Cluster,
    /// For a vertex, a number or none.
    OptionalNumber,
    /// For a ball, a number; for a bin, none. The graph must have sides.
    BallNumber,
    /// For a vertex, a real number such as a score.
    Real,
    /// For an edge, a real number.
    EdgeReal,
}

/// The type of the answers in a whole solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Shape {
    /// [`Answer::Bool`](crate::Answer::Bool).
    Flag,
    /// [`Answer::Number`](crate::Answer::Number).
    Number,
    /// [`Answer::Vertex`](crate::Answer::Vertex). In a placement, a bin has a number.
    Vertex,
    /// [`Answer::Real`](crate::Answer::Real).
    Real,
}

impl Shape {
    /// The type of the cells that such answers are written in.
    pub fn cell_type(self) -> CellType {
        match self {
            Self::Flag => CellType::Flag,
            Self::Number => CellType::Integer,
            Self::Vertex => CellType::Label,
            Self::Real => CellType::Real,
        }
    }
}

/// What tools need to list, check, count and describe answers.
#[derive(Clone, Copy)]
pub(crate) struct Traits {
    pub(crate) shape: Shape,
    pub(crate) lists_edges: bool,
    pub(crate) needs_sides: bool,
    /// A ball names a bin, a bin has a load, and bins are what is counted.
    pub(crate) places: bool,
    /// Whether a whole solution may answer none.
    pub(crate) allows_none: bool,
    /// Two vertices name each other, and their edge can be asked about too.
    pub(crate) pairs: bool,
    /// A vertex names the leader of its group, and leaders are what is counted.
    pub(crate) groups: bool,
    /// Whether steps arrive in an order, which an explanation should then show.
    pub(crate) arrives: bool,
    /// What those who are counted do, and the unit of their number.
    pub(crate) counted: Option<(&'static str, &'static str)>,
    pub(crate) phrases: Phrases,
}

/// Answers in words.
#[derive(Clone, Copy)]
pub(crate) struct Phrases {
    /// What joins a subject to an answer that is no number.
    pub(crate) verb: &'static str,
    /// True and false.
    pub(crate) flag: [&'static str; 2],
    /// What comes before the label of a vertex.
    pub(crate) naming: &'static str,
    /// A vertex that names itself, where that is special.
    pub(crate) itself: Option<&'static str>,
    pub(crate) none: &'static str,
    /// What a picture tints as yes, and as no.
    pub(crate) tones: [&'static str; 2],
}

const WORDS: Phrases = Phrases {
    verb: "is ",
    flag: ["chosen", "not chosen"],
    naming: "names",
    itself: None,
    none: "left open",
    tones: ["true", "false"],
};

const PLAIN: Traits = Traits {
    shape: Shape::Vertex,
    lists_edges: false,
    needs_sides: false,
    places: false,
    allows_none: false,
    pairs: false,
    groups: false,
    arrives: true,
    counted: None,
    phrases: WORDS,
};

impl Kind {
    pub(crate) const fn traits(self) -> Traits {
        match self {
            Self::Flag => Traits {
                shape: Shape::Flag,
                counted: Some(("are in the set", "vertices")),
                phrases: Phrases { flag: ["in the set", "not in the set"], ..WORDS },
                ..PLAIN
            },
            Self::Number => Traits {
                shape: Shape::Number,
                phrases: Phrases { flag: ["wins", "loses"], tones: ["wins", "loses"], ..WORDS },
                ..PLAIN
            },
            Self::OptionalNumber => Traits {
                allows_none: true,
                counted: Some(("have a number", "vertices")),
                phrases: Phrases { none: "left out", ..Self::Number.traits().phrases },
                ..Self::Number.traits()
            },
            Self::BallNumber => Traits {
                needs_sides: true,
                phrases: Phrases { none: "a bin, which has no number", ..WORDS },
                ..Self::Number.traits()
            },
            Self::Vertex => Traits {
                allows_none: true,
                counted: Some(("name a vertex", "vertices")),
                phrases: Phrases {
                    verb: "",
                    none: "names none",
                    tones: ["names a vertex", "names none"],
                    ..WORDS
                },
                ..PLAIN
            },
            Self::Partner => Traits {
                allows_none: true,
                pairs: true,
                counted: Some(("have a partner", "edges")),
                phrases: Phrases {
                    flag: ["matched", "not matched"],
                    naming: "matched to",
                    none: "unmatched",
                    tones: ["matched", "not matched"],
                    ..WORDS
                },
                ..PLAIN
            },
            Self::Pivot => Traits {
                groups: true,
                counted: Some(("lead a cluster", "clusters")),
                phrases: Phrases {
                    naming: "in the cluster of",
                    itself: Some("a pivot"),
                    tones: ["a pivot", "in a pivot's cluster"],
                    ..WORDS
                },
                ..PLAIN
            },
            Self::Cluster => Traits {
                arrives: false,
                phrases: Phrases {
                    flag: ["merged", "not merged"],
                    naming: "in the cluster of",
                    itself: Some("the first of its cluster"),
                    tones: ["merged, or the first of its cluster", "not merged"],
                    ..WORDS
                },
                ..Self::Pivot.traits()
            },
            Self::Placement => Traits {
                needs_sides: true,
                places: true,
                allows_none: true,
                counted: Some(("hold a ball", "bins")),
                phrases: Phrases {
                    naming: "in bin",
                    none: "in no bin",
                    tones: ["in the query's bin", "not in that bin"],
                    ..WORDS
                },
                ..PLAIN
            },
            Self::EdgeFlag => Traits {
                lists_edges: true,
                counted: Some(("are in the set", "edges")),
                ..Self::Flag.traits()
            },
            Self::EdgeNumber => Traits { lists_edges: true, ..Self::Number.traits() },
            Self::Real => Traits { shape: Shape::Real, ..PLAIN },
            Self::EdgeReal => Traits { lists_edges: true, ..Self::Real.traits() },
        }
    }

    /// Whether a whole solution lists edges rather than vertices.
    pub fn lists_edges(self) -> bool {
        self.traits().lists_edges
    }

    /// Whether an edge can be asked about.
    pub fn takes_edges(self) -> bool {
        self.traits().lists_edges || self.traits().pairs
    }

    /// Whether the answers put the vertices into clusters, each named after one of its members.
    pub fn gives_clusters(self) -> bool {
        self.traits().groups
    }

    /// Whether the graph must have balls and bins.
    pub fn needs_sides(self) -> bool {
        self.traits().needs_sides
    }

    /// Whether some answers in a whole solution may be none.
    pub fn allows_none(self) -> bool {
        self.traits().allows_none || self.traits().needs_sides
    }

    /// The type of the answers in a whole solution.
    pub fn shape(self) -> Shape {
        self.traits().shape
    }
}
