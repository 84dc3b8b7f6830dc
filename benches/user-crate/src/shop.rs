//! Thirty ordinary types under one root: 22 structs and 8 enums, with strings, options, lists,
//! maps, tuples and arrays.

use std::collections::{BTreeMap, HashMap};

macro_rules! types {
    ($($item:item)*) => {
        $(#[derive(serde::Serialize, serde::Deserialize)] $item)*
    };
}

types! {
    pub struct Shop { name: String, settings: Settings, customers: Vec<Customer>, products: BTreeMap<String, Product>, orders: Vec<Order>, warehouses: Vec<Warehouse>, log: Vec<Event> }
    struct Settings { currency: Currency, languages: Vec<String>, flags: HashMap<String, bool>, theme: Option<Theme>, hours: [(u8, u8); 7] }
    enum Currency { Euro, Dollar, Pound, Yen }
    struct Theme { name: String, background: Color, text: Color, font_size: f32 }
    struct Color { red: u8, green: u8, blue: u8 }

    struct Customer { id: u64, name: String, contact: Contact, addresses: Vec<Address>, tier: Tier, password_hash: [u8; 32] }
    struct Contact { email: String, phone: Option<String>, newsletter: bool }
    struct Address { street: String, city: String, postcode: String, country: [u8; 2], location: Option<Location> }
    struct Location { latitude: f64, longitude: f64 }
    enum Tier { Guest, Member { since: Date }, Partner(String) }
    struct Date { year: i16, month: u8, day: u8 }

    struct Product { title: String, price: Money, size: Option<Size>, tags: Vec<String>, attributes: BTreeMap<String, Attribute>, reviews: Vec<Review> }
    struct Money { cents: i64, currency: Currency }
    struct Size { millimetres: [u32; 3], grams: u32 }
    enum Attribute { Flag(bool), Number(f64), Text(String), Range(i32, i32) }
    struct Review { customer: u64, stars: u8, text: Option<String>, date: Date }

    struct Order { id: u64, customer: u64, lines: Vec<Line>, payment: Payment, status: Status, shipment: Option<Shipment> }
    struct Line { product: String, quantity: u16, price: Money, discount: Option<Discount> }
    enum Discount { Percent(u8), Amount(Money), Coupon { code: String, uses_left: u32 } }
    enum Payment { Cash, Card(Card), Transfer { account: String, reference: Option<String> } }
    struct Card { holder: String, last_digits: [u8; 4], expires: (u16, u8) }
    enum Status { Open, Paid, Sent, Cancelled { reason: String } }
    struct Shipment { carrier: String, to: Address, stops: Vec<(Date, String)> }

    struct Warehouse { address: Address, shelves: Vec<Shelf>, staff: Vec<Employee> }
    struct Shelf { place: (u16, u16), stock: HashMap<String, Stock> }
    struct Stock { count: u32, reserved: u32, due: Option<Date> }
    struct Employee { name: String, role: Role, contact: Contact, wage: Money }
    enum Role { Packer, Driver, Manager }

    struct Event { time: u64, actor: Option<String>, action: Action }
    enum Action { Opened, SignedIn(u64), Ordered { order: u64, total: Money }, Restocked(String, u32) }
}
