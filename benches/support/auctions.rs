//! An auction site with the schema of the XMark benchmark (Schmidt and others, VLDB 2002), and its
//! twenty questions in Δ.

use std::fmt::Write;

use fastrand::Rng;

const REGIONS: [&str; 6] = ["africa", "asia", "australia", "europe", "namerica", "samerica"];

/// Over the constant `doc`, in XMark's order.
pub const QUESTIONS: [&str; 20] = [
    r#"who/name from who in doc/site/people/person where who/@id = "person0""#,
    "sale/bidder[1]/increase from sale in doc/site/open_auctions/open_auction",
    "sale/bidder[1]/increase as first, sale/bidder[last]/increase as latest
     from sale in doc/site/open_auctions/open_auction
     where 2 * sale/bidder[1]/increase <= sale/bidder[last]/increase",
    r#"sale/reserve from sale in doc/site/open_auctions/open_auction
     where exists early in sale/bidder, late in sale/bidder . (position(early) < position(late)
         and early/personref/@person = "person20" and late/personref/@person = "person51")"#,
    "count(*) from price in doc/site/closed_auctions/closed_auction/price where price >= 40",
    "count(doc/site/regions//item)",
    "count(doc/site//description) + count(doc/site//annotation) + count(doc/site//emailaddress)",
    "who/name, count(select sale from sale in doc/site/closed_auctions/closed_auction
                     where sale/buyer/@person = who/@id) as items
     from who in doc/site/people/person",
    "who/name, (select thing/name
                from sale in doc/site/closed_auctions/closed_auction, thing in doc/site/regions/europe/item
                where sale/buyer/@person = who/@id and sale/itemref/@item = thing/@id) as items
     from who in doc/site/people/person",
    "interest/@category, who/name, who/profile/gender, who/profile/age, who/profile/@income,
         who/address/street, who/address/city, who/address/country, who/emailaddress, who/homepage,
         who/creditcard
     from who in doc/site/people/person, interest in who/profile/interest order by interest/@category",
    "who/name, count(select price from price in doc/site/open_auctions/open_auction/initial
                     where 5000 * price < who/profile/@income) as items
     from who in doc/site/people/person",
    "who/profile/@income, count(select price from price in doc/site/open_auctions/open_auction/initial
                                where 5000 * price < who/profile/@income) as items
     from who in doc/site/people/person where who/profile/@income > 50000",
    "thing/name, thing/description from thing in doc/site/regions/australia/item",
    r#"thing/name from thing in doc/site//item where contains(thing/description, "gold")"#,
    "doc/site/closed_auctions/closed_auction/annotation/description/parlist/listitem/parlist/listitem/text/emph/keyword",
    "sale/seller/@person from sale in doc/site/closed_auctions/closed_auction
     where sale/annotation/description/parlist/listitem/parlist/listitem/text/emph/keyword",
    "who/name from who in doc/site/people/person where not who/homepage",
    "price * 2.20371 from price in doc/site/open_auctions/open_auction/reserve",
    "thing/name, thing/location from thing in doc/site/regions//item order by thing/location",
    r#"if who/profile/@income >= 100000 then "preferred"
     else if who/profile/@income >= 30000 then "standard"
     else if who/profile/@income then "challenge" else "na" fi fi fi as class, count(*)
     from who in doc/site/people/person group by class"#,
];

/// A document of about `scale` megabytes, in XMark's proportions.
pub fn auction_site(scale: usize) -> String {
    let mut site = Site { xml: String::new(), random: Rng::with_seed(2002), scale };
    site.element("site", |site| {
        site.element("regions", Site::regions);
        site.list("categories", site.categories(), Site::category);
        site.list("people", site.people(), Site::person);
        site.list("open_auctions", 120 * scale, Site::open_auction);
        site.list("closed_auctions", 98 * scale, Site::closed_auction);
    });
    site.xml
}

struct Site {
    xml: String,
    random: Rng,
    scale: usize,
}

impl Site {
    fn people(&self) -> usize {
        255 * self.scale
    }

    fn items(&self) -> usize {
        216 * self.scale
    }

    fn categories(&self) -> usize {
        10 * self.scale
    }

    /// `tag` may have attributes after its name.
    fn element(&mut self, tag: &str, content: impl FnOnce(&mut Self)) {
        _ = write!(self.xml, "<{tag}>");
        content(self);
        _ = writeln!(self.xml, "</{}>", tag.split(' ').next().unwrap_or(tag));
    }

    fn list(&mut self, tag: &str, length: usize, entry: fn(&mut Self, usize)) {
        self.element(tag, |site| (0..length).for_each(|number| entry(site, number)));
    }

    fn words(&mut self, count: usize) {
        for _ in 0..count {
            match self.random.u32(..17_000) {
                0..20 => self.xml.push_str("gold "),
                word => _ = write!(self.xml, "w{word:05} "),
            }
        }
    }

    fn field(&mut self, tag: &str, words: usize) {
        self.element(tag, |site| site.words(words));
    }

    fn amount(&mut self, tag: &str, most: u32) {
        let cents = self.random.u32(100..100 * most);
        self.element(tag, |site| _ = write!(site.xml, "{}.{:02}", cents / 100, cents % 100));
    }

    fn reference(&mut self, tag: &str, kind: &str, among: usize) {
        let number = self.random.usize(..among);
        _ = writeln!(self.xml, r#"<{tag} {kind}="{kind}{number}"/>"#);
    }

    fn sometimes(&mut self, content: impl FnOnce(&mut Self)) {
        if self.random.bool() {
            content(self);
        }
    }

    fn prose(&mut self, depth: usize) {
        if depth < 2 && self.random.u8(..3) == 0 {
            return self.element("parlist", |site| {
                (0..3).for_each(|_| site.element("listitem", |site| site.prose(depth + 1)));
            });
        }
        self.element("text", |site| {
            site.words(40);
            site.sometimes(|site| site.element("emph", |site| site.field("keyword", 3)));
            site.words(35);
        });
    }

    fn description(&mut self) {
        self.element("description", |site| site.prose(0));
    }

    fn regions(&mut self) {
        let each = self.items() / REGIONS.len();
        for (at, region) in REGIONS.into_iter().enumerate() {
            self.element(region, |site| (at * each..(at + 1) * each).for_each(|it| site.item(it)));
        }
    }

    fn item(&mut self, number: usize) {
        self.element(&format!(r#"item id="item{number}""#), |site| {
            [("location", 1), ("name", 3), ("payment", 2)]
                .into_iter()
                .for_each(|(tag, words)| site.field(tag, words));
            site.description();
            site.field("shipping", 6);
            (0..3).for_each(|_| site.reference("incategory", "category", site.categories()));
            site.element("mailbox", |site| {
                site.element("mail", |site| {
                    ["from", "to", "date"].into_iter().for_each(|tag| site.field(tag, 3));
                    site.prose(2);
                });
            });
        });
    }

    fn category(&mut self, number: usize) {
        self.element(&format!(r#"category id="category{number}""#), |site| {
            site.field("name", 2);
            site.description();
        });
    }

    fn person(&mut self, number: usize) {
        self.element(&format!(r#"person id="person{number}""#), |site| {
            site.field("name", 2);
            site.field("emailaddress", 2);
            site.sometimes(|site| {
                site.element("address", |site| {
                    ["street", "city", "country"].into_iter().for_each(|tag| site.field(tag, 1));
                });
            });
            site.sometimes(|site| site.field("homepage", 3));
            site.sometimes(|site| site.field("creditcard", 4));
            let profile = format!(r#"profile income="{}""#, site.random.u32(9_000..130_000));
            site.sometimes(|site| {
                site.element(&profile, |site| {
                    (0..3).for_each(|_| site.reference("interest", "category", site.categories()));
                    site.field("gender", 1);
                    site.amount("age", 60);
                });
            });
        });
    }

    fn annotation(&mut self) {
        self.reference("itemref", "item", self.items());
        self.reference("seller", "person", self.people());
        self.element("annotation", |site| {
            site.reference("author", "person", site.people());
            site.description();
        });
    }

    fn open_auction(&mut self, number: usize) {
        self.element(&format!(r#"open_auction id="open_auction{number}""#), |site| {
            site.amount("initial", 200);
            site.sometimes(|site| site.amount("reserve", 500));
            for _ in 0..site.random.u8(..12) {
                site.element("bidder", |site| {
                    site.field("date", 1);
                    site.field("time", 1);
                    site.reference("personref", "person", site.people());
                    site.amount("increase", 30);
                });
            }
            site.annotation();
        });
    }

    fn closed_auction(&mut self, _: usize) {
        self.element("closed_auction", |site| {
            site.reference("buyer", "person", site.people());
            site.amount("price", 300);
            site.annotation();
        });
    }
}
