# A made-up airline, between real airports that all keep one time.
kind: timetable
name: A regional airline's day in south-eastern Brazil
currency: BRL
repeats: daily
