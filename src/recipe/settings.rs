//! The keys of each type of node as a struct, with defaults filled in.
//!
//! Code that makes terrain reads keys only through these, so a misspelt key does not compile.

use super::choices::*;
use super::kind::NodeKind;
use super::parameters;
use super::setting::{KeyReader, Setting, check_key};
use super::table::node_table;
use super::value::Input;

/// The type of a key's field.
macro_rules! field_type {
    ($type:ty, each) => { Vec<$type> };
    ($type:ty, optional) => { Option<$type> };
    ($type:ty $(, from)?) => { $type };
}

macro_rules! declare_settings {
    ($($kind:ident = $name:literal {
        help: $help:literal,
        category: $category:ident,
        role: $role:ident,
        keys: { $($key:ident: $type:ty $(as $form:ident)? = $parameter:ident,)* }
    })+) => {
        /// The settings of a node of any type.
        #[derive(Clone, Debug)]
        pub(crate) enum Settings {
            $($kind($kind),)+
        }

        impl Settings {
            pub(super) fn read(kind: NodeKind, keys: KeyReader<'_>) -> Self {
                match kind {
                    $(NodeKind::$kind => Self::$kind($kind { $($key: keys.read(&parameters::$parameter),)* }),)+
                }
            }
        }

        $(
            #[doc = concat!("The keys of a `", $name, "` node.")]
            #[derive(Clone, Debug)]
            #[allow(dead_code, reason = "lowering reads ports and seeds in the same way for every type, and not from here")]
            pub(crate) struct $kind {
                $(pub $key: field_type!($type $(, $form)?),)*
            }

            const _: () = {
                $(check_key(stringify!($key), <field_type!($type $(, $form)?)>::FORM, &parameters::$parameter);)*
            };
        )+
    };
}
node_table!(declare_settings);
