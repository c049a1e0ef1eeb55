INSERT INTO drinks (id, name, note, cents) VALUES
  ('espresso', 'Espresso', 'Short and dark', 300),
  ('flat-white', 'Flat white', 'Two shots, steamed milk', 450),
  ('cold-brew', 'Cold brew', 'Steeped overnight', 500),
  ('chai', 'Chai', 'Cardamom and ginger', 425);

INSERT INTO orders (drink, status) VALUES ('flat-white', 'ready'), ('espresso', 'ready'), ('chai', 'waiting');
