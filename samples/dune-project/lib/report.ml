let first_day = 1

let spent ?(from = first_day) category entries =
  Money.of_cents (Entry.cents_paid ~from category entries)
