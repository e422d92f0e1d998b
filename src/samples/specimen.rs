//! Makes up values of a type by answering its own `Deserialize`, so that no variant or field can be forgotten.
//!
//! serde-reflection cannot do this here: it takes types of one name for the same, and must be able to name each enum.
//! The stored samples of released protocols depend on every choice made in this file.

use std::any::type_name;
use std::collections::{BTreeSet, VecDeque};

use serde::de::value::Error;
use serde::de::{self, DeserializeOwned, DeserializeSeed, IntoDeserializer, Visitor};

/// Values that between them hold every variant of every enum within `T`, each with its content in words.
///
/// Every option is `Some`, and every list and map has one entry. Numbers count up, so that no two fields can be swapped
/// unseen. Reals stay small and positive, to pass the checks on a beacon.
pub(crate) fn of_every_kind<T: DeserializeOwned>() -> Vec<(T, String)> {
    let (mut maker, mut made) = (Maker { pending: [Vec::new()].into(), ..Maker::default() }, Vec::new());
    while let Some(variants) = maker.pending.pop_front() {
        maker = Maker { variants, enums_met: 0, count: 0, words: String::new(), ..maker };
        let value = T::deserialize(&mut maker).unwrap_or_else(|error| panic!("{error}, after {}", maker.words));
        made.push((value, maker.words.clone()));
    }
    made
}

#[derive(Default)]
struct Maker {
    /// The variant to take at each enum of this value, in the order met; the first one where this list ends.
    variants: Vec<u32>,
    enums_met: usize,
    /// The same for each value that is yet to be made.
    pending: VecDeque<Vec<u32>>,
    known_enums: BTreeSet<&'static str>,
    count: u8,
    words: String,
}

impl Maker {
    fn next_count(&mut self) -> u8 {
        self.count = self.count % 250 + 1;
        self.count
    }

    fn choose(&mut self, name: &'static str, variants: usize) -> u32 {
        if self.known_enums.insert(name) {
            let way_here = &self.variants[..self.enums_met];
            self.pending.extend((1..variants as u32).map(|variant| [way_here, &[variant]].concat()));
        }
        self.enums_met += 1;
        self.variants.resize(self.variants.len().max(self.enums_met), 0);
        self.variants[self.enums_met - 1]
    }

    fn between<T>(&mut self, [open, close]: [&str; 2], inside: impl FnOnce(&mut Self) -> T) -> T {
        self.words += open;
        let value = inside(self);
        self.words += close;
        value
    }
}

/// The type is named, since a narrower integer has the same bytes until it overflows.
macro_rules! numbers {
    ($($method:ident $visit:ident $kind:ident $unit:literal),*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
            let number = $kind::from(self.next_count()) * $unit;
            self.words += &format!("{number}{}", stringify!($kind));
            visitor.$visit(number)
        }
    )*};
}

impl<'de> de::Deserializer<'de> for &mut Maker {
    type Error = Error;

    numbers!(
        deserialize_u8 visit_u8 u8 1, deserialize_u16 visit_u16 u16 100, deserialize_u32 visit_u32 u32 100,
        deserialize_u64 visit_u64 u64 100, deserialize_i16 visit_i16 i16 -100, deserialize_i32 visit_i32 i32 -100,
        deserialize_i64 visit_i64 i64 -100, deserialize_i128 visit_i128 i128 -100,
        deserialize_f32 visit_f32 f32 0.0625, deserialize_f64 visit_f64 f64 0.0625
    );

    serde::forward_to_deserialize_any!(i8 char bytes byte_buf unit unit_struct identifier ignored_any);

    fn deserialize_any<V: Visitor<'de>>(self, _: V) -> Result<V::Value, Error> {
        Err(de::Error::custom(format!("no rule makes up a {}", type_name::<V::Value>())))
    }

    fn is_human_readable(&self) -> bool {
        false
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        self.words += "true";
        visitor.visit_bool(true)
    }

    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        let text = format!("text{}", self.next_count());
        self.words += &text;
        visitor.visit_string(text)
    }

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        self.deserialize_str(visitor)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        self.between(["Some(", ")"], |maker| visitor.visit_some(maker))
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, _: &str, visitor: V) -> Result<V::Value, Error> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        self.between(["[", "]"], |maker| visitor.visit_seq(Parts::new(maker, 1, &[])))
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        self.between(["[", "]"], |maker| visitor.visit_map(Parts::new(maker, 1, &[])))
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, length: usize, visitor: V) -> Result<V::Value, Error> {
        self.between(["(", ")"], |maker| visitor.visit_seq(Parts::new(maker, length, &[])))
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(self, _: &str, length: usize, visitor: V) -> Result<V::Value, Error> {
        self.deserialize_tuple(length, visitor)
    }

    fn deserialize_struct<V: Visitor<'de>>(self, _: &str, fields: Names, visitor: V) -> Result<V::Value, Error> {
        self.between(["{", "}"], |maker| visitor.visit_seq(Parts::new(maker, fields.len(), fields)))
    }

    fn deserialize_enum<V: Visitor<'de>>(self, _: &str, variants: Names, visitor: V) -> Result<V::Value, Error> {
        let index = self.choose(type_name::<V::Value>(), variants.len());
        self.words += variants[index as usize];
        visitor.visit_enum(Variant { maker: self, index })
    }
}

type Names = &'static [&'static str];

/// The fields of a struct or tuple, or the entries of a list or map.
struct Parts<'a> {
    maker: &'a mut Maker,
    left: std::ops::Range<usize>,
    names: Names,
}

impl<'a> Parts<'a> {
    fn new(maker: &'a mut Maker, count: usize, names: Names) -> Self {
        Self { maker, left: 0..count, names }
    }
}

impl<'de> de::SeqAccess<'de> for Parts<'_> {
    type Error = Error;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, Error> {
        let Some(index) = self.left.next() else { return Ok(None) };
        self.maker.words += if index > 0 { ", " } else { "" };
        self.maker.words.extend(self.names.get(index).map(|name| format!("{name}: ")));
        seed.deserialize(&mut *self.maker).map(Some)
    }
}

impl<'de> de::MapAccess<'de> for Parts<'_> {
    type Error = Error;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, Error> {
        de::SeqAccess::next_element_seed(self, seed)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Error> {
        self.maker.words += " => ";
        seed.deserialize(&mut *self.maker)
    }
}

struct Variant<'a> {
    maker: &'a mut Maker,
    index: u32,
}

impl<'de> de::EnumAccess<'de> for Variant<'_> {
    type Error = Error;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Self), Error> {
        Ok((seed.deserialize(self.index.into_deserializer())?, self))
    }
}

impl<'de> de::VariantAccess<'de> for Variant<'_> {
    type Error = Error;

    fn unit_variant(self) -> Result<(), Error> {
        Ok(())
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value, Error> {
        self.maker.between(["(", ")"], |maker| seed.deserialize(maker))
    }

    fn tuple_variant<V: Visitor<'de>>(self, length: usize, visitor: V) -> Result<V::Value, Error> {
        de::Deserializer::deserialize_tuple(self.maker, length, visitor)
    }

    fn struct_variant<V: Visitor<'de>>(self, fields: Names, visitor: V) -> Result<V::Value, Error> {
        de::Deserializer::deserialize_struct(self.maker, "", fields, visitor)
    }
}

#[test]
fn a_variant_is_found_behind_another_and_in_two_enums_of_one_name() {
    type Nested = (Result<u8, Vec<Result<bool, String>>>, Option<f32>);
    let made: [(Nested, &str); 3] = [
        ((Ok(1), Some(0.125)), "(Ok(1u8), Some(0.125f32))"),
        ((Err(vec![Ok(true)]), Some(0.0625)), "(Err([Ok(true)]), Some(0.0625f32))"),
        ((Err(vec![Err("text1".into())]), Some(0.125)), "(Err([Err(text1)]), Some(0.125f32))"),
    ];
    assert_eq!(of_every_kind::<Nested>(), made.map(|(value, words)| (value, words.to_owned())));
}
