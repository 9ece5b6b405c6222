-- The demo's customer entity. The functions know nothing of SOAP: they take and return plain XML.
create schema crm;

create table crm.customers (
  id integer generated always as identity primary key,
  name text not null,
  email text not null unique,
  country text not null,
  credit_limit numeric(12, 2) not null,
  active boolean not null default true,
  created timestamptz not null default now()
);

insert into crm.customers (name, email, country, credit_limit) values
  ('Example Tools & Dies', 'orders@tools.example', 'GB', 5000),
  ('Beispiel Maschinenbau Köln', 'einkauf@maschinenbau.example', 'DE', 12500.50),
  ('見本商事', 'info@mihon.example', 'JP', 800);

create function crm.to_xml(c crm.customers) returns xml language sql stable as $$
  select xmlelement(name customer, xmlattributes(c.id, c.active),
                    xmlforest(c.name, c.email, c.country, c.credit_limit, c.created))
$$;

create function crm.create_customer(request xml) returns xml language plpgsql as $$
declare
  customer crm.customers;
begin
  insert into crm.customers (name, email, country, credit_limit)
  select * from xmltable('/customer' passing request
                         columns name text, email text, country text, credit_limit numeric default 0)
  returning * into strict customer;
  return xmlelement(name created, crm.to_xml(customer));
end $$;

create function crm.get_customer(customer_id integer) returns xml language plpgsql stable as $$
declare
  customer crm.customers;
begin
  select * into customer from crm.customers where id = customer_id;
  if not found then
    raise no_data_found using message = format('There is no customer %s.', customer_id);
  end if;
  return xmlelement(name found, crm.to_xml(customer));
end $$;

create function crm.list_customers(in_country text) returns setof xml language plpgsql stable as $$
begin
  return query
    select crm.to_xml(c) from crm.customers c where in_country is null or c.country = in_country order by c.id;
end $$;
