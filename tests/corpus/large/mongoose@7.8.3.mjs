import mongoose from 'mongoose';

const item = new mongoose.Schema({ label: String, count: { type: Number, min: 1 } }, { _id: false });
const Order = mongoose.model(
  'Order',
  new mongoose.Schema({ name: { type: String, required: true }, items: [item], tags: { type: Map, of: String } }),
);
const order = new Order({ _id: '0'.repeat(24), items: [{ label: 7, count: '0' }], tags: { a: 'b' } });
console.log(JSON.stringify(order), Object.keys(order.validateSync().errors));
console.log(Order.find({ name: 'a' }).where('items.count').gt('2').cast());
