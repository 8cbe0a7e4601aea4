//! The vocabulary that every stage shares: ids, labels, set names and graphs.

mod comparison;
mod decimal;
mod diagnostic;
mod function;
mod functor;
mod graph;
mod ids;
mod labels;
mod memory;
mod name;
mod numbered;
mod numeric;
mod occurrence;
mod parsing;
mod passwords;
mod pattern;
mod quoted;
mod record;
mod set_map;
mod source;
mod spelling;
mod texts;
mod threads;
mod url_escapes;

pub(crate) use self::comparison::{Comparison, LabelRelation, Test};
pub(crate) use self::decimal::{
    MAX_FRACTION_DIGITS, MAX_WHOLE_DIGITS, canonical_decimal, compare_decimals, is_decimal,
};
pub(crate) use self::diagnostic::{Diagnostic, Diagnostics, nearest, write_for};
pub(crate) use self::function::{Function, Undefined};
pub(crate) use self::functor::{Arithmetic, Functor};
pub(crate) use self::graph::{Graph, Vertex};
pub(crate) use self::ids::{Edge, Label, SetId, Value};
pub(crate) use self::labels::{HeldLabels, LabelTable, Labels, Translation};
pub(crate) use self::memory::{ReleaseTimer, Shrink, release_free_pages};
pub(crate) use self::name::{Location, NameError, SetName};
pub(crate) use self::numbered::Numbered;
pub(crate) use self::numeric::Numeric;
pub(crate) use self::occurrence::{Facet, OccurrenceScan, Selection};
pub(crate) use self::parsing::{INVALID_ESCAPE, decoded, either, expectations, show_token};
pub(crate) use self::passwords::{inherit_user, take_password, with_password};
pub(crate) use self::pattern::Pattern;
pub(crate) use self::quoted::{Quoted, Stars, unquote};
pub(crate) use self::record::{pack_record, record_cells};
pub(crate) use self::set_map::SetMap;
pub(crate) use self::source::{Place, Source, Span};
pub(crate) use self::spelling::{AtomText, Field, LabelText, PathStep, SimpleName, is_unprintable};
pub(crate) use self::texts::{Texts, spread};
pub(crate) use self::threads::{
    extend_in_parallel, map_concurrently, map_in_parallel, on_all_cores, sort_in_parallel,
    with_deep_stack,
};
